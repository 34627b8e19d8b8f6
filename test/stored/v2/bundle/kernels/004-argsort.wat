;; argsort → index<edge>[edge=node+edge]
(func $kernel4
  (param $call i32) (param $scratch i32) (param $task i32) (param $tasks i32)
  (local $length i32) (local $units i32) (local $first i32) (local $t i32) (local $end i32)
  (local $t_1 i32) (local $t_2 i32) (local $row i32) (local $buffer0 i32) (local $values i32)
  (local $buffer1 i32) (local $order i32) (local $buffer2 i32) (local $keys i32)
  (local $differing i32) (local $isSorted i32) (local $previous i32) (local $item i32)
  (local $key i32)
  (local.set $length (i32.load offset=16 (local.get $call)))
  (local.set $units (i32.load offset=12 (local.get $call)))
  (local.set $t (i32.rem_u (local.get $units) (local.get $tasks)))
  (local.set $first
    (i32.add
      (i32.mul (i32.div_u (local.get $units) (local.get $tasks)) (local.get $task))
      (select (local.get $t) (local.get $task) (i32.gt_s (local.get $task) (local.get $t)))))
  (local.set $t_1 (i32.add (local.get $task) (i32.const 1)))
  (local.set $t_2 (i32.rem_u (local.get $units) (local.get $tasks)))
  (local.set $end
    (i32.add
      (i32.mul (i32.div_u (local.get $units) (local.get $tasks)) (local.get $t_1))
      (select (local.get $t_2) (local.get $t_1) (i32.gt_s (local.get $t_1) (local.get $t_2)))))
  (local.set $row (local.get $first))
  (local.set $buffer0 (i32.load (local.get $call)))
  (local.set $buffer1 (i32.load offset=4 (local.get $call)))
  (local.set $buffer2 (i32.load offset=8 (local.get $call)))
  (if
    (i32.lt_s (local.get $row) (local.get $end))
    (then
      (loop
        (local.set $values
          (i32.add
            (local.get $buffer0)
            (i32.shl (i32.mul (local.get $row) (local.get $length)) (i32.const 2))))
        (local.set $order
          (i32.add
            (local.get $buffer1)
            (i32.shl (i32.mul (local.get $row) (local.get $length)) (i32.const 2))))
        (local.set $keys
          (i32.add
            (local.get $buffer2)
            (i32.shl
              (i32.mul (i32.mul (local.get $row) (i32.const 3)) (local.get $length))
              (i32.const 2))))
        (local.set $differing (i32.const 0))
        (local.set $isSorted (i32.const 1))
        (local.set $previous (i32.const -2147483648))
        (local.set $item (i32.const 0))
        (if
          (i32.lt_s (local.get $item) (local.get $length))
          (then
            (loop
              (local.set $key
                (i32.load (i32.add (local.get $values) (i32.shl (local.get $item) (i32.const 2)))))
              (i32.store
                (i32.add (local.get $keys) (i32.shl (local.get $item) (i32.const 2)))
                (local.get $key))
              (i32.store
                (i32.add (local.get $order) (i32.shl (local.get $item) (i32.const 2)))
                (local.get $item))
              (local.set $differing
                (i32.or
                  (local.get $differing)
                  (i32.xor (local.get $key) (i32.load (local.get $keys)))))
              (local.set $isSorted
                (i32.and (local.get $isSorted) (i32.le_s (local.get $previous) (local.get $key))))
              (local.set $previous (local.get $key))
              (local.set $item (i32.add (local.get $item) (i32.const 1)))
              (br_if 0 (i32.lt_s (local.get $item) (local.get $length))))))
        (if
          (i32.eqz (local.get $isSorted))
          (then
            (if
              (i32.le_s (local.get $length) (i32.const 48))
              (then
                (call $insertion_sort (local.get $keys) (local.get $order) (local.get $length)))
              (else
                (call $radix_sort
                  (local.get $keys)
                  (local.get $order)
                  (local.get $length)
                  (local.get $differing)
                  (local.get $scratch))))))
        (local.set $row (i32.add (local.get $row) (i32.const 1)))
        (br_if 0 (i32.lt_s (local.get $row) (local.get $end)))))))

(func $kernel4_cost
  (param $call i32)
  (result f32)
  (return
    (f32.mul
      (f32.mul (f32.const 30) (f32.convert_i32_s (i32.load offset=12 (local.get $call))))
      (f32.convert_i32_s (i32.load offset=16 (local.get $call))))))
