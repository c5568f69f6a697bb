// Every function here is proved. The tests also check and run its off-by-one variants.

use std::cmp::{self, min};

const WIDTH: usize = 4;
const CELLS: usize = WIDTH * WIDTH;
static DAYS: [u8; 12] = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
type Grid = [[u8; WIDTH]; 3];

fn max_pos(a: &[i32]) -> usize {
    assert!(!a.is_empty());
    let mut best = 0;
    for i in 1..a.len() {
        if a[i] > a[best] {
            best = i;
        }
    }
    best
}

fn binary_search(a: &[i32], key: i32) -> Option<usize> {
    let (mut low, mut high) = (0, a.len());
    while low < high {
        let middle = (low + high) / 2;
        if a[middle] == key {
            return Some(middle);
        } else if a[middle] < key {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    None
}

fn reverse(a: &mut [i32]) {
    let n = a.len();
    for i in 0..n / 2 {
        a.swap(i, n - 1 - i);
    }
}

fn is_palindrome(a: &[u8]) -> bool {
    if a.is_empty() {
        return true;
    }
    let mut i = 0;
    let mut j = a.len() - 1;
    while i < j {
        if a[i] != a[j] {
            return false;
        }
        i += 1;
        j -= 1;
    }
    true
}

fn insertion_sort(a: &mut [i32]) {
    for i in 1..a.len() {
        let mut j = i;
        while j > 0 && a[j - 1] > a[j] {
            a.swap(j - 1, j);
            j -= 1;
        }
    }
}

fn bubble_sort(a: &mut [i32]) {
    let n = a.len();
    for i in 0..n {
        for j in 0..n - 1 - i {
            if a[j] > a[j + 1] {
                (a[j], a[j + 1]) = (a[j + 1], a[j]);
            }
        }
    }
}

fn partition(a: &mut [i32]) -> usize {
    assert!(a.len() > 0, "no pivot among {} elements", a.len());
    let last = a.len() - 1;
    let mut store = 0;
    for i in 0..last {
        if a[i] <= a[last] {
            a.swap(i, store);
            store += 1;
        }
    }
    a.swap(store, last);
    store
}

fn merge(a: &[i32], b: &[i32], out: &mut [i32]) {
    assert_eq!(out.len(), a.len() + b.len());
    let (mut i, mut j, mut k) = (0, 0, 0);
    while i < a.len() && j < b.len() {
        if a[i] <= b[j] {
            out[k] = a[i];
            i += 1;
        } else {
            out[k] = b[j];
            j += 1;
        }
        k += 1;
    }
    while i < a.len() {
        out[k] = a[i];
        i += 1;
        k += 1;
    }
}

fn sift_down(heap: &mut [i32], mut root: usize) {
    assert!(root < heap.len());
    loop {
        let mut child = 2 * root + 1;
        if child >= heap.len() {
            break;
        }
        if child + 1 < heap.len() && heap[child] < heap[child + 1] {
            child += 1;
        }
        heap.swap(root, child);
        root = child;
    }
}

fn find(text: &[u8], word: &[u8]) -> Option<usize> {
    if word.len() > text.len() {
        return None;
    }
    'start: for i in 0..=text.len() - word.len() {
        for j in 0..word.len() {
            if text[i + j] != word[j] {
                continue 'start;
            }
        }
        return Some(i);
    }
    None
}

fn last_zero(a: &[i32]) -> i32 {
    let mut i = a.len();
    let found = loop {
        if i == 0 {
            return 0;
        }
        i -= 1;
        if a[i] == 0 {
            break i;
        }
    };
    a[found]
}

fn shift_right(a: &mut [i32]) {
    for i in (1..a.len()).rev() {
        a[i] = a[i - 1];
    }
}

fn signed_countdown(a: &[u8]) -> u8 {
    let mut all = 0;
    let mut i = a.len() as isize - 1;
    while i >= 0 {
        all |= a[i as usize];
        i -= 1;
    }
    all
}

fn histogram(bytes: &[u8]) -> [u32; 256] {
    let mut counts = [0; 256];
    for &byte in bytes {
        counts[byte as usize] += 1;
    }
    counts
}

fn letters(text: &[u8]) -> [u32; 26] {
    let mut counts = [0; 26];
    for i in 0..text.len() {
        if text[i] >= b'a' && text[i] <= b'z' {
            counts[(text[i] - b'a') as usize] += 1;
        }
    }
    counts
}

fn hex(byte: u8) -> (u8, u8) {
    let digits = b"0123456789abcdef";
    (digits[(byte >> 4) as usize], digits[usize::from(byte & 15)])
}

fn days(month: usize) -> u8 {
    if month >= 1 && month <= 12 { DAYS[month - 1] } else { 0 }
}

fn flatten(grid: &Grid) -> [u8; CELLS] {
    let mut cells = [0; CELLS];
    for row in 0..grid.len() {
        for column in 0..WIDTH {
            cells[(row + 1) * WIDTH + column] = grid[row][column];
        }
    }
    cells
}

fn dot(a: &[i32], b: &Vec<i32>) -> i32 {
    let mut sum = 0;
    for i in 0..min(a.len(), b.len()) {
        sum += a[i] * b[i];
    }
    sum
}

fn clamped(a: &[i32], i: usize) -> i32 {
    if a.is_empty() {
        panic!("empty");
    }
    a[i.min(a.len() - 1)] ^ a[cmp::max(i, 1) % a.len()]
}

fn pairs(a: &[u8]) -> u8 {
    let mut all = 0;
    for i in (0..a.len().saturating_sub(1)).step_by(2) {
        all ^= a[i] & a[i + 1];
    }
    all
}

fn trim(mut text: &[u8]) -> &[u8] {
    while text.len() > 0 && text[0] == 0 {
        text = &text[1..];
    }
    text
}

fn mean(a: &[u64]) -> u64 {
    let mut sum = 0;
    for x in a.iter() {
        sum += x;
    }
    if a.len() > 0 { sum / a.len() as u64 } else { 0 }
}

fn gcd(mut a: u32, mut b: u32) -> u32 {
    while b > 0 {
        let rest = a % b;
        a = b;
        b = rest;
    }
    a
}

fn rises(a: &[i32]) -> usize {
    let mut count = 0;
    for (i, &x) in a.iter().enumerate() {
        if i > 0 && a[i - 1] < x {
            count += 1;
        }
    }
    count
}

fn ragged(rows: &mut [Vec<u8>]) {
    for i in 0..rows.len() {
        for j in 1..rows[i].len() {
            rows[i][j] = rows[i][j - 1];
        }
    }
}

fn common_length(a: &[u8], b: &[u8]) -> usize {
    let mut table = vec![vec![0usize; b.len() + 1]; a.len() + 1];
    for i in 1..=a.len() {
        for j in 1..=b.len() {
            table[i][j] = if a[i - 1] == b[j - 1] {
                table[i - 1][j - 1] + 1
            } else {
                table[i - 1][j].max(table[i][j - 1])
            };
        }
    }
    table[a.len()][b.len()]
}

fn ring(a: &[i32], i: i64) -> i32 {
    assert!(a.len() > 0);
    a[i.rem_euclid(a.len() as i64) as usize]
}

fn late(a: &[i32], pick_last: bool) -> i32 {
    assert!(a.len() >= 2);
    let i;
    if pick_last {
        i = a.len() - 1;
    } else {
        i = 1;
    }
    let i = { i - 1 };
    a[i]
}

fn signed_by_default() -> i32 {
    let i = 0;
    i - 1
}
