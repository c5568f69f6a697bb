// Appended to a sample by the differential tests, with a `run_all` that calls each function.
// It prints the name of each function that panics by indexing, subtraction or division.

const COVERED: [&str; 8] = [
    "index out of bounds",
    "out of range for slice",
    "slice index starts at",
    "subtract with overflow",
    "divide by zero",
    "divide with overflow",
    "divisor of zero",
    "remainder with overflow",
];

thread_local!(static FUEL: std::cell::Cell<u32> = const { std::cell::Cell::new(0) });

/// Ends a loop that a slip has made endless.
fn tick() {
    FUEL.set(FUEL.get().checked_sub(1).expect("out of fuel"));
}

fn attempt(name: &str, call: &dyn Fn()) {
    FUEL.set(500);
    if let Err(panic) = std::panic::catch_unwind(std::panic::AssertUnwindSafe(call)) {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(panic.downcast_ref::<&str>().copied()).unwrap();
        if COVERED.iter().any(|it| message.contains(it)) {
            println!("{name}");
        }
    }
}

trait Inputs: Clone {
    fn inputs() -> Vec<Self>;
}

macro_rules! integer_inputs {
    ($($int:ty)*) => {$(
        impl Inputs for $int {
            fn inputs() -> Vec<Self> {
                vec![0, 1, 2, 3, 12, 13, 97, 122, Self::MAX, Self::MIN, !0]
            }
        }
    )*};
}

integer_inputs!(i8 i32 i64 u8 u16 u32 u64 usize);

impl Inputs for bool {
    fn inputs() -> Vec<Self> {
        vec![false, true]
    }
}

impl<T: Inputs> Inputs for Vec<T> {
    fn inputs() -> Vec<Self> {
        let elements = T::inputs();
        let mut all = vec![Vec::new()];
        for length in 1..=5 {
            for (first, step) in [(0, 0), (0, 1), (5, 10), (6, 1)] {
                let element = |i: usize| elements[(first + i * step) % elements.len()].clone();
                all.push((0..length).map(element).collect());
            }
        }
        all
    }
}

impl<T: Inputs, const LENGTH: usize> Inputs for [T; LENGTH] {
    fn inputs() -> Vec<Self> {
        let filled = |element: T| std::array::from_fn(|_| element.clone());
        T::inputs().into_iter().map(filled).collect()
    }
}

fn main() {
    std::panic::set_hook(Box::new(|_| {}));
    run_all();
}
