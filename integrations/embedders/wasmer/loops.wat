(module
  ;; A linear congruential generator with a constant modulus.
  (func (export "generator") (param $trips i32) (param i32) (result i32) (local $x i32)
    (local.set $x (i32.const 1))
    (if (local.get $trips) (then
      (loop $trip
        (local.set $x (i32.rem_u
          (i32.add (i32.mul (local.get $x) (i32.const 75)) (i32.const 74))
          (i32.const 65537)))
        (br_if $trip (local.tee $trips (i32.sub (local.get $trips) (i32.const 1)))))))
    (local.get $x))

  ;; A product in 64 bits, by a modulus that is known only at run time.
  (func (export "factorial") (param $trips i32) (param $modulus i32) (result i32) (local $x i64)
    (local.set $x (i64.const 1))
    (if (local.get $trips) (then
      (loop $trip
        (local.set $x (i64.rem_u
          (i64.mul (local.get $x) (i64.extend_i32_u (local.get $trips)))
          (i64.extend_i32_u (local.get $modulus))))
        (br_if $trip (local.tee $trips (i32.sub (local.get $trips) (i32.const 1)))))))
    (i32.wrap_i64 (local.get $x)))

  (func (export "digit_sums") (param $trips i32) (param i32) (result i32)
    (local $sum i32) (local $n i32)
    (if (local.get $trips) (then
      (loop $trip
        (local.set $n (local.get $trips))
        (loop $digit
          (local.set $sum (i32.add (local.get $sum) (i32.rem_u (local.get $n) (i32.const 10))))
          (br_if $digit (local.tee $n (i32.div_u (local.get $n) (i32.const 10)))))
        (br_if $trip (local.tee $trips (i32.sub (local.get $trips) (i32.const 1)))))))
    (local.get $sum))

  (func (export "leap_years") (param $year i32) (param i32) (result i32) (local $count i32)
    (if (local.get $year) (then
      (loop $trip
        (local.set $count (i32.add (local.get $count) (i32.or
          (i32.eqz (i32.rem_u (local.get $year) (i32.const 400)))
          (i32.and
            (i32.ne (i32.rem_u (local.get $year) (i32.const 100)) (i32.const 0))
            (i32.eqz (i32.rem_u (local.get $year) (i32.const 4)))))))
        (br_if $trip (local.tee $year (i32.sub (local.get $year) (i32.const 1)))))))
    (local.get $count)))
