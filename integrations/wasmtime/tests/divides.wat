;; Sites for which the pass adds traps, or divides ahead of a loop.
(module
  (memory 1)
  (func (export "by_seven") (param $n i32) (param $d i32) (result i32)
    (i32.rem_u (local.get $n) (i32.const 7)))
  (func (export "by_minus_one") (param $n i32) (param $d i32) (result i32)
    (i32.div_s (local.get $n) (i32.const -1)))
  (func (export "pair") (param $n i32) (param $d i32) (result i32) (local $i i32) (local $sum i32)
    (loop $again
      (local.set $sum (i32.add (local.get $sum) (i32.rem_s (local.get $n) (local.get $d))))
      (local.set $sum (i32.xor (local.get $sum) (i32.div_s (local.get $n) (local.get $d))))
      (local.set $n (i32.add (local.get $n) (local.get $i)))
      (br_if $again (i32.ne (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 100))))
    (local.get $sum))
  (func (export "ring") (param $n i32) (param $d i32) (result i32) (local $i i32)
    (loop $again
      (local.set $n (i32.rem_s (i32.add (local.get $n) (i32.const 1)) (local.get $d)))
      (br_if $again (i32.ne (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 100))))
    (local.get $n))
  ;; Only trip $n divides, if there is one.
  (func (export "seldom") (param $n i32) (param $d i32) (result i32) (local $i i32) (local $sum i32)
    (loop $again
      (if (i32.eq (local.get $i) (local.get $n))
        (then (local.set $sum (i32.rem_u (local.get $i) (local.get $d)))))
      (br_if $again (i32.ne (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 100))))
    (local.get $sum))
  ;; $n is also the address of the divisor, and may be out of bounds.
  (func (export "loaded") (param $n i32) (param $d i32) (result i32) (local $i i32) (local $sum i32)
    (i32.store (i32.const 8) (local.get $d))
    (loop $again
      (local.set $sum (i32.div_u (i32.add (local.get $sum) (local.get $i)) (i32.load (local.get $n))))
      (br_if $again (i32.ne (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 100))))
    (local.get $sum)))
