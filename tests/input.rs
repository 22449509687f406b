//! Files as people save them, older syntax, bad input and limits.

use crate::support::{BUCKET, assert_contains, piped, remopt_jit};

#[test]
fn every_way_of_saving_a_file_gives_the_same_result() {
    let text = format!("test run\n{BUCKET}");
    let crlf = text.replace('\n', "\r\n");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let marked = format!("\u{feff}{crlf}");
    let variants = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&crlf, u16::to_le_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\t").into(),
        text.replace("    ", "\u{a0}").into(),
        text.trim_end().into(),
        text.replace("a comment", "caf~")
            .bytes()
            .map(|byte| if byte == b'~' { 0xe9 } else { byte })
            .collect(),
    ];
    let arguments = ["--emit", "asm", "--run"];
    let clean = piped(&arguments, &text).success();
    for variant in variants {
        assert_eq!(piped(&arguments, variant).success(), clean);
    }
}

#[test]
fn the_imm_forms_mean_what_they_did() {
    let cases = [
        ("i32", "urem_imm v0, 95", "1000", "50"),
        ("i32", "urem_imm v0, 0xffff_fffe", "-1", "1"),
        ("i8", "srem_imm.i8 v0, -19", "31", "12"),
        ("i16", "irsub_imm v0, 5", "7", "-2"),
        ("i64", "iadd_imm v0,-1 ; v9 = iadd_imm v0, 1", "0", "-1"),
        ("i32", "imul_imm v0, -3", "5", "-15"),
        ("i32", "udiv_imm v0, 7", "50", "7"),
        ("i32", "sdiv_imm v0, -7", "50", "-7"),
        ("i8", "band_imm v0, 0x0f", "-1", "15"),
        ("i8", "bor_imm v0, 1", "2", "3"),
        ("i8", "bxor_imm v0, -1", "0", "-1"),
        ("i8", "icmp_imm slt v0, -1", "-2", "1"),
        ("i32", "ishl_imm v0, 33", "1", "2"),
        ("i32", "ushr_imm v0, 31", "-1", "1"),
        ("i32", "sshr_imm v0, 31", "-1", "-1"),
        ("i8", "rotl_imm v0, 1", "-128", "1"),
        ("i8", "rotr_imm v0, 1", "1", "-128"),
        ("i128", "iadd_imm v0, -1", "0", "-1"),
        ("i128", "urem_imm v0, -1", "0x1_0000_0000_0000_0000", "1"),
    ];
    let function = |(index, (ty, instruction, argument, result))| {
        format!(
            "function %f{index}({ty}) -> {ty} {{\nblock0(v0: {ty}):\n@0001 v1 = {instruction}\nreturn v1\n}}\n; run: %f{index}({argument}) == {result}\n"
        )
    };
    let text: String = cases.into_iter().enumerate().map(function).collect();
    assert_contains(&piped(&["--run"], text).success(), &["19 run lines passed"]);

    let old = BUCKET.replace("v1 = iconst.i32 95", "").replace("urem v0, v1", "urem_imm v0, 95");
    assert_eq!(piped(&[], old).success(), piped(&[], BUCKET).success());
}

#[test]
fn an_error_names_the_line_and_shows_it() {
    let changed = |from, to| piped(&[], BUCKET.replace(from, to));
    changed("v0, v1", "v0 v1").fails(2, &["<stdin>:4: expected ','", "4 | v2 = urem v0 v1"]);
    changed("iconst.i32", "iconst.i64").fails(2, &["<stdin>:4:", "has type i64, expected i32"]);
    changed("urem v0, v1", "bint.i32 v0").fails(
        2,
        &["<stdin>:4: Unknown opcode", &format!("Cranelift {}", &cranelift_codegen::VERSION[..5])],
    );
    changed("urem v0, v1", "urem_imm v0, seven").fails(2, &["<stdin>:4:", "urem_imm v0, seven"]);
    changed("}", "").fails(2, &["<stdin>:7:"]);
    changed("function", "set no_such_flag\nfunction").fails(2, &["<stdin>:1: unknown setting"]);
    changed("function", "target x86_64 has_nothing\nfunction")
        .fails(2, &["<stdin>:1: unknown setting"]);
    assert!(!changed("95", "\u{1b}[2J").fails(2, &["<stdin>:3:"]).stderr.contains('\u{1b}'));
}

#[test]
fn what_is_not_clif_is_told_apart() {
    piped(&[], b"\0asm\x01\0\0\0").fails(2, &["Wasm binary", "--emit-clif"]);
    piped(&[], b"\x7fELF\x02\x01\x01\0").fails(2, &["binary file"]);
    piped(&[], "").fails(2, &["no function"]);
}

#[test]
fn one_bad_file_does_not_hide_the_others() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().to_str().unwrap();
    remopt_jit(&[path]).fails(2, &["no .clif file"]);
    std::fs::create_dir(folder.path().join("inner")).unwrap();
    for (name, text) in
        [("a.clif", BUCKET), ("b.clif", "function"), ("inner/c.clif", BUCKET), ("notes.txt", "?")]
    {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let output = remopt_jit(&["--emit", "summary", path]).fails(2, &["b.clif:1:"]);
    assert_contains(&output.stdout, &["a.clif:4:", "c.clif:4:"]);
    assert!(!output.stderr.contains("notes"));
}

#[test]
fn limits_are_refused_before_anything_is_allocated() {
    piped(&[], BUCKET.replace("v2", "v999999999"))
        .fails(2, &["<stdin>:4: v999999999 is beyond the limit"]);
    piped(&[], BUCKET.replace("95\n", "95v999999999 = iconst.i8 0\n"))
        .fails(2, &["beyond the limit"]);
    for entity in [
        "ss2000000000 = explicit_slot 8",
        "gv2000000000 = vmctx",
        "sig2000000000 = ()",
        "fn2000000000 = %f()",
    ] {
        piped(&[], BUCKET.replace("block0", &format!("{entity}\nblock0")))
            .fails(2, &["<stdin>:2:", "beyond the limit"]);
    }
    piped(&[], BUCKET.replace("v2", "v4000000").repeat(9)).fails(2, &["add up beyond the limit"]);
    piped(&[], format!("set bb_padding_log2_minus_one=40\n{BUCKET}"))
        .fails(2, &["beyond the limit"]);
    piped(&[], vec![b' '; (64 << 20) + 1]).fails(2, &["limit of 64 MiB"]);
    piped(&[], BUCKET.replace("a comment", "v999999999").replace("%bucket", "%v999999999"))
        .success();
}

#[test]
fn stray_control_characters_are_named_with_their_line() {
    let with = |stray: &str| piped(&[], BUCKET.replace("    return", &format!("{stray}return")));
    with("\u{1b}[32m").fails(2, &["<stdin>:5:", "colour code"]);
    with("\0").fails(2, &["line 5 has a NUL"]);
    piped(&[], BUCKET.replace("a comment", "\u{1b}[32m")).success();
}
