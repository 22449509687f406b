// Work for Yosys and nextpnr: a filter with adjustable taps, whose output feeds a checksum.
module top #(parameter TAPS = 4) (
    input clock,
    input load,
    input signed [7:0] sample,
    output reg [31:0] checksum
);
    reg signed [7:0] weights [0:TAPS - 1];
    reg signed [19:0] sums [0:TAPS];
    reg [31:0] next;
    integer i;

    always @* begin
        next = checksum;
        for (i = 0; i < 20; i = i + 1)
            next = (next >> 1) ^ (next[0] ^ sums[TAPS][i] ? 32'hedb88320 : 32'h0);
    end

    always @(posedge clock) begin
        sums[0] <= sample;
        for (i = 0; i < TAPS; i = i + 1) begin
            if (load) weights[i] <= i == 0 ? sample : weights[(i + TAPS - 1) % TAPS];
            sums[i + 1] <= sums[i] + weights[i] * sample;
        end
        checksum <= next;
    end
endmodule
