;; After a change here, run `npm run kernel`, which writes binary.ts.
(module
  (memory (import "host" "memory") 1)

  ;; target += factor × source in float32, over `bytes` that are a multiple of 16 and above 0.
  (func (export "addScaled") (param $target i32) (param $source i32) (param $bytes i32) (param $factor f32)
    (local $factors v128)
    (local.set $factors (f32x4.splat (local.get $factor)))
    (loop $each
      (v128.store (local.get $target)
        (f32x4.add (v128.load (local.get $target)) (f32x4.mul (local.get $factors) (v128.load (local.get $source)))))
      (local.set $target (i32.add (local.get $target) (i32.const 16)))
      (local.set $source (i32.add (local.get $source) (i32.const 16)))
      (br_if $each (local.tee $bytes (i32.sub (local.get $bytes) (i32.const 16))))))

  ;; Σ x² of the float32 values in the first `bytes`, which are a multiple of 16 and above 0. Doubles cannot overflow.
  (func (export "sumOfSquares") (param $bytes i32) (result f64)
    (local $low v128) (local $high v128) (local $pair v128)
    (loop $each
      (local.set $bytes (i32.sub (local.get $bytes) (i32.const 16)))
      (local.set $pair (f64x2.promote_low_f32x4 (v128.load64_zero (local.get $bytes))))
      (local.set $low (f64x2.add (local.get $low) (f64x2.mul (local.get $pair) (local.get $pair))))
      (local.set $pair (f64x2.promote_low_f32x4 (v128.load64_zero offset=8 (local.get $bytes))))
      (local.set $high (f64x2.add (local.get $high) (f64x2.mul (local.get $pair) (local.get $pair))))
      (br_if $each (local.get $bytes)))
    (local.set $low (f64x2.add (local.get $low) (local.get $high)))
    (f64.add (f64x2.extract_lane 0 (local.get $low)) (f64x2.extract_lane 1 (local.get $low))))

  ;; C += A·B in float32, for `rows` and `columns` that are multiples of 4 and above 0, and `inner` above 0.
  ;; Addresses and strides are in bytes. B and C have the same stride from row to row.
  ;; A tile of 4×4 entries of C stays in registers while its sum is made, term by term in order.
  (func (export "multiplyAdd")
    (param $c i32) (param $a i32) (param $b i32)
    (param $rows i32) (param $inner i32) (param $columns i32)
    (param $aRow i32) (param $aColumn i32) (param $stride i32)
    (local $column i32) (local $left i32) (local $atA i32) (local $atB i32) (local $atC i32)
    (local $aRow2 i32) (local $aRow3 i32) (local $stride2 i32) (local $stride3 i32)
    (local $sum0 v128) (local $sum1 v128) (local $sum2 v128) (local $sum3 v128) (local $term v128)
    (local.set $aRow2 (i32.mul (local.get $aRow) (i32.const 2)))
    (local.set $aRow3 (i32.mul (local.get $aRow) (i32.const 3)))
    (local.set $stride2 (i32.mul (local.get $stride) (i32.const 2)))
    (local.set $stride3 (i32.mul (local.get $stride) (i32.const 3)))
    (loop $eachRow
      (local.set $column (i32.const 0))
      (loop $eachTile
        (local.set $atA (local.get $a))
        (local.set $atB (i32.add (local.get $b) (i32.shl (local.get $column) (i32.const 2))))
        (local.set $atC (i32.add (local.get $c) (i32.shl (local.get $column) (i32.const 2))))
        (local.set $sum0 (v128.load (local.get $atC)))
        (local.set $sum1 (v128.load (i32.add (local.get $atC) (local.get $stride))))
        (local.set $sum2 (v128.load (i32.add (local.get $atC) (local.get $stride2))))
        (local.set $sum3 (v128.load (i32.add (local.get $atC) (local.get $stride3))))
        (local.set $left (local.get $inner))
        (loop $eachTerm
          (local.set $term (v128.load (local.get $atB)))
          (local.set $sum0 (f32x4.add (local.get $sum0)
            (f32x4.mul (local.get $term) (v128.load32_splat (local.get $atA)))))
          (local.set $sum1 (f32x4.add (local.get $sum1)
            (f32x4.mul (local.get $term) (v128.load32_splat (i32.add (local.get $atA) (local.get $aRow))))))
          (local.set $sum2 (f32x4.add (local.get $sum2)
            (f32x4.mul (local.get $term) (v128.load32_splat (i32.add (local.get $atA) (local.get $aRow2))))))
          (local.set $sum3 (f32x4.add (local.get $sum3)
            (f32x4.mul (local.get $term) (v128.load32_splat (i32.add (local.get $atA) (local.get $aRow3))))))
          (local.set $atA (i32.add (local.get $atA) (local.get $aColumn)))
          (local.set $atB (i32.add (local.get $atB) (local.get $stride)))
          (br_if $eachTerm (local.tee $left (i32.sub (local.get $left) (i32.const 1)))))
        (v128.store (local.get $atC) (local.get $sum0))
        (v128.store (i32.add (local.get $atC) (local.get $stride)) (local.get $sum1))
        (v128.store (i32.add (local.get $atC) (local.get $stride2)) (local.get $sum2))
        (v128.store (i32.add (local.get $atC) (local.get $stride3)) (local.get $sum3))
        (br_if $eachTile
          (i32.lt_u (local.tee $column (i32.add (local.get $column) (i32.const 4))) (local.get $columns))))
      (local.set $a (i32.add (local.get $a) (i32.shl (local.get $aRow) (i32.const 2))))
      (local.set $c (i32.add (local.get $c) (i32.shl (local.get $stride) (i32.const 2))))
      (br_if $eachRow (local.tee $rows (i32.sub (local.get $rows) (i32.const 4)))))))
