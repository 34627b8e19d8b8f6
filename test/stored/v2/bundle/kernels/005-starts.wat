;; starts → i32[bound=node+1]
(func $kernel5
  (param $call i32) (param $scratch i32) (param $task i32) (param $tasks i32)
  (local $count i32) (local $segments i32) (local $buffer2 i32) (local $bucket i32)
  (local $item i32) (local $buffer0 i32) (local $t i32) (local $bucket_1 i32) (local $t_1 i32)
  (local.set $count (i32.load offset=12 (local.get $call)))
  (local.set $segments (i32.load offset=16 (local.get $call)))
  (local.set $buffer2 (i32.load offset=8 (local.get $call)))
  (local.set $buffer0 (i32.load (local.get $call)))
  (if
    (i32.eq (local.get $task) (i32.const 0))
    (then
      (local.set $bucket (i32.const 0))
      (if
        (i32.lt_s (local.get $bucket) (i32.add (local.get $segments) (i32.const 1)))
        (then
          (loop
            (i32.store
              (i32.add (local.get $buffer2) (i32.shl (local.get $bucket) (i32.const 2)))
              (i32.const 0))
            (local.set $bucket (i32.add (local.get $bucket) (i32.const 1)))
            (br_if 0 (i32.lt_s (local.get $bucket) (i32.add (local.get $segments) (i32.const 1)))))))
      (local.set $item (i32.const 0))
      (if
        (i32.lt_s (local.get $item) (local.get $count))
        (then
          (loop
            (local.set $t
              (i32.add
                (i32.load (i32.add (local.get $buffer0) (i32.shl (local.get $item) (i32.const 2))))
                (i32.const 1)))
            (i32.store
              (i32.add (local.get $buffer2) (i32.shl (local.get $t) (i32.const 2)))
              (i32.add
                (i32.load (i32.add (local.get $buffer2) (i32.shl (local.get $t) (i32.const 2))))
                (i32.const 1)))
            (local.set $item (i32.add (local.get $item) (i32.const 1)))
            (br_if 0 (i32.lt_s (local.get $item) (local.get $count))))))
      (local.set $bucket_1 (i32.const 0))
      (if
        (i32.lt_s (local.get $bucket_1) (local.get $segments))
        (then
          (loop
            (local.set $t_1 (i32.add (local.get $bucket_1) (i32.const 1)))
            (i32.store
              (i32.add (local.get $buffer2) (i32.shl (local.get $t_1) (i32.const 2)))
              (i32.add
                (i32.load (i32.add (local.get $buffer2) (i32.shl (local.get $t_1) (i32.const 2))))
                (i32.load
                  (i32.add (local.get $buffer2) (i32.shl (local.get $bucket_1) (i32.const 2))))))
            (local.set $bucket_1 (i32.add (local.get $bucket_1) (i32.const 1)))
            (br_if 0 (i32.lt_s (local.get $bucket_1) (local.get $segments)))))))))

(func $kernel5_cost
  (param $call i32)
  (result f32)
  (return (f32.const 0)))
