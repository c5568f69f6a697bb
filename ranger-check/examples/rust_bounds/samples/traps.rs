// Code that invites a false proof. A line with `//~ code` gets that finding, and no other does.
// The tests run each function that has an error or needs overflow checks, and see it panic.

use std::cmp::min as least;

const N: usize = 2;

fn typed_by_a_later_index(a: &[i32], go: bool) -> i32 {
    let i = 0;
    let j = i - 1; //~ overflow
    if go && j < a.len() { a[j] } else { 0 }
}

fn typed_by_the_result(go: bool) -> Option<u8> {
    let mut found = None;
    if go {
        return found;
    }
    let i = 0;
    found = Some(i - 1); //~ overflow
    None
}

fn typed_by_a_callee() {
    let i = 0;
    takes(i - 1); //~ overflow
}

fn takes(_: u16) {}

fn not_typed_by_a_cast(a: &[u8; 4]) -> u8 {
    let i = 0;
    let j = i - 1;
    a[j as usize] //~ out-of-range
}

fn literal_typed_by_a_cast(a: &[u8; 4]) -> u8 {
    let all = !0 as u64;
    a[(all >> 61) as usize] //~ out-of-range
}

fn wraps(a: &[i32], i: usize) -> i32 {
    if i + 1 < a.len() { a[i] } else { 0 } //~ needs-overflow-checks
}

fn wraps_to_zero(x: u8) -> u8 {
    100 / (x + 1) //~ needs-overflow-checks
}

fn truncates(a: &[i32], i: usize) -> i32 {
    if (i as u8 as usize) < 256 && (i as i32) < a.len() as i32 { a[i] } else { 0 } //~ out-of-range
}

fn sign_extends(table: &[u8; 256], i: i8) -> u8 {
    table[i as usize] //~ out-of-range
}

fn least_by_minus_one(a: i32, b: i32) -> i32 {
    if b != 0 { a / b } else { 0 } //~ overflow
}

fn least_modulo_minus_one(a: i64) -> i64 {
    a % -1 //~ overflow
}

fn negative_remainder(a: &[u8; 4], i: i32) -> u8 {
    a[(i % 4) as usize] //~ out-of-range
}

fn magnitude_of_least(a: &[u8; 4], i: i32) -> u8 {
    a[(i.abs() % 3) as usize] //~ needs-overflow-checks
}

fn element_goes_below_zero(a: &mut [u8; 4]) {
    a[0] -= 1; //~ overflow
}

fn element_changes(a: &mut [usize; 4]) -> usize {
    if a[0] < 4 {
        a[0] = 9;
        return a[a[0]]; //~ out-of-range
    }
    0
}

fn element_changes_through_a_borrow(a: &mut [usize; 4]) -> usize {
    if a[0] < 4 {
        for x in a.iter_mut() {
            *x = 9;
        }
        return a[a[0]]; //~ out-of-range
    }
    0
}

fn element_changes_in_a_call(a: &mut [usize; 4]) -> usize {
    if a[0] < 4 {
        spoil(a);
        return a[a[0]]; //~ out-of-range
    }
    0
}

fn spoil(a: &mut [usize]) {
    a.fill(9);
}

fn target_changes(p: &mut u8) -> u8 {
    if *p > 0 {
        *p -= 1;
        *p -= 1; //~ overflow
    }
    *p
}

fn right_side_first(a: &mut [usize; 4]) {
    let mut i = 0;
    a[i] = { i = 4; 0 }; //~ out-of-range
}

fn right_side_first_in_compound() {
    let mut x = 5u32;
    x -= { x = 0; 1 }; //~ overflow
}

fn left_operand_first() -> u32 {
    let mut x = 0u32;
    x - { x = 5; 1 } //~ overflow
}

fn bound_is_evaluated_once(a: &[i32]) {
    let mut n = a.len() + 1;
    for i in 0..n {
        n = 0;
        let _ = a[i]; //~ out-of-range
    }
}

fn counter_is_a_copy(a: &[i32; 4]) {
    for mut i in (0..=4).rev() {
        let _ = a[i]; //~ out-of-range
        i = 0;
    }
}

fn slice_is_replaced(a: &[i32], b: &[i32]) -> i32 {
    let mut s = a;
    assert!(s.len() > 1);
    s = b;
    s[1] //~ out-of-range
}

fn arrays_meet_as_slices(long: bool) -> i32 {
    let s: &[i32] = if long { &[1, 2, 3] } else { &[1] };
    s[2] //~ out-of-range
}

fn rows_differ(rows: &[Vec<u8>]) -> u8 {
    assert!(rows.len() > 1 && rows[1].len() > 0);
    rows[0][0] //~ out-of-range
}

fn shadow_ends(a: &[i32; 4]) -> i32 {
    let i = 4;
    {
        let i = 0;
        let _ = a[i];
    }
    a[i] //~ out-of-range
}

fn inner_constant_hides(a: &[i32; 4]) -> i32 {
    let _ = a[N];
    {
        let x = a[N]; //~ out-of-range
        const N: usize = 4;
        x
    }
}

fn outer_loop_is_left(a: &[i32; 4]) -> i32 {
    let mut i = 0;
    'outer: loop {
        loop {
            i = 4;
            break 'outer;
        }
        i = 0;
    }
    a[i] //~ out-of-range
}

fn debug_assertion(a: &[i32]) -> i32 {
    debug_assert!(!a.is_empty());
    a[0] //~ out-of-range
}

fn message_is_evaluated(a: &[i32]) {
    assert!(!a.is_empty(), "{}", a[0]); //~ out-of-range
}

fn eager_and(a: &[bool], i: usize) -> bool {
    (i < a.len()) & a[i] //~ out-of-range
}

fn reversed_range(a: &[i32], i: usize) -> usize {
    assert!(i <= a.len() && a.len() > 1);
    a[i..1].len() //~ out-of-range
}

fn own_min(a: &[i32; 4], i: usize) -> i32 {
    fn min(a: usize, b: usize) -> usize {
        a.max(b)
    }
    let _ = a[least(i, 3)];
    a[min(i, 3)] //~ out-of-range
}

fn calls_a_faulty_function() -> u32 {
    left_operand_first() //~ depends-on-callee
}

fn calls_it_indirectly() -> u32 {
    calls_a_faulty_function() //~ depends-on-callee
}

mod inner {
    const N: usize = 4;

    pub fn own_constant(a: &[i32; 4]) -> i32 {
        a[super::N] ^ a[N] //~ out-of-range
    }
}
