;; Passes over lines by their openings, 64 characters at a step. After a change, run `npm run generate`.
;; Addresses are numbers, as V8 would load a named one at every use: results at 0, entries at 0x4000, text at 0x10000.
(module
  (memory (export "memory") 5)

  ;; Turns a text in UTF-16 into one of bytes, in place. Every character past 255 becomes 255.
  (func (export "narrow") (param $length i32)
    (local $at i32) (local $twice i32)
    (loop $steps
      (local.set $twice (i32.shl (local.get $at) (i32.const 1)))
      (v128.store offset=0x10000 (local.get $at) (i8x16.narrow_i16x8_u
        (i16x8.min_u (v128.load offset=0x10000 (local.get $twice)) (i16x8.splat (i32.const 255)))
        (i16x8.min_u (v128.load offset=0x10010 (local.get $twice)) (i16x8.splat (i32.const 255)))))
      (local.set $at (i32.add (local.get $at) (i32.const 16)))
      (br_if $steps (i32.lt_u (local.get $at) (local.get $length)))))

  ;; A bit for each line break among 16 characters, moved up by $offset.
  (func $lineEnds (param $from i32) (param $offset i32) (result i64)
    (i64.shl
      (i64.extend_i32_u (i8x16.bitmask (i8x16.eq
        (v128.load offset=0x10000 (i32.add (local.get $from) (local.get $offset)))
        (i8x16.splat (i32.const 10)))))
      (i64.extend_i32_u (local.get $offset))))

  ;; Whether the opening of the line at $start is ruled out. If not, it notes the opening's entry, which it takes over
  ;; if another had it. An entry is 8 bytes: four characters, the indentation, and the verdict.
  (func $isRuledOut (param $start i32) (result i32)
    (local $indentation i32) (local $opening i64) (local $entry i32) (local $difference i64)
    (local.set $opening (i64.load32_u offset=0x10000 (local.get $start)))
    (if (i32.eq (i32.load8_u offset=0x10000 (local.get $start)) (i32.const 0x20)) (then
      ;; The number of spaces, up to 7.
      (local.set $indentation (i32.shr_u
        (i32.wrap_i64 (i64.ctz (i64.or
          (i64.xor (i64.load offset=0x10000 (local.get $start)) (i64.const 0x2020202020202020))
          (i64.const 0x0100000000000000))))
        (i32.const 3)))
      (local.set $opening (i64.or
        (i64.load32_u offset=0x10000 (i32.add (local.get $start) (local.get $indentation)))
        (i64.shl (i64.extend_i32_u (local.get $indentation)) (i64.const 32))))))
    (local.set $entry (i32.shl
      (i32.wrap_i64 (i64.shr_u (i64.mul (local.get $opening) (i64.const 0x9e3779b97f4a7c15)) (i64.const 52)))
      (i32.const 3)))
    (local.set $difference (i64.xor (i64.load offset=0x4000 (local.get $entry)) (local.get $opening)))
    (if (i64.eq (local.get $difference) (i64.const 0x010000000000)) (then (return (i32.const 1))))
    (if (i64.ne (local.get $difference) (i64.const 0x020000000000))
      (then (i64.store offset=0x4000 (local.get $entry) (local.get $opening))))
    (i32.store (i32.const 4) (i32.add (local.get $entry) (i32.const 0x4000)))
    (i32.const 0))

  ;; From the line at $start, passes the lines that are ruled out and end before $end. Returns where the next begins.
  (func (export "passLines") (param $start i32) (param $end i32) (result i32)
    (local $from i32) (local $marks i64) (local $lineEnd i32) (local $passed i32)
    (local.set $from (local.get $start))
    (i32.store (i32.const 4) (i32.const 0))
    (block $done
      (br_if $done (i32.eqz (call $isRuledOut (local.get $start))))
      (loop $steps
        (local.set $marks (i64.or
          (i64.or (call $lineEnds (local.get $from) (i32.const 0)) (call $lineEnds (local.get $from) (i32.const 16)))
          (i64.or (call $lineEnds (local.get $from) (i32.const 32)) (call $lineEnds (local.get $from) (i32.const 48)))))
        (loop $lines
          (if (i64.ne (local.get $marks) (i64.const 0)) (then
            (local.set $lineEnd (i32.add (local.get $from) (i32.wrap_i64 (i64.ctz (local.get $marks)))))
            (br_if $done (i32.ge_u (local.get $lineEnd) (local.get $end)))
            (local.set $passed (i32.add (local.get $passed) (i32.const 1)))
            (local.set $start (i32.add (local.get $lineEnd) (i32.const 1)))
            (local.set $marks (i64.and (local.get $marks) (i64.sub (local.get $marks) (i64.const 1))))
            (br_if $lines (call $isRuledOut (local.get $start)))
            (br $done))))
        (local.set $from (i32.add (local.get $from) (i32.const 64)))
        (br_if $steps (i32.lt_u (local.get $from) (local.get $end)))))
    (i32.store (i32.const 0) (local.get $passed))
    (local.get $start)))
