//! Runs the functions of a program in the monitor, on random inputs that fit their signatures.

use ircorne::interpret::{Interpreter, Options, Reason, RuntimeChecks, Value};
use ircorne::{Function, FunctionId, Origin, Parameter, Primitive, Program, Type};
use ranger_check::Overflow;
use ranger_check::smt::Backend;

use crate::fixture::Fixture;
use crate::mutation::constants;

/// How many values are drawn for one parameter or element before the input is given up.
const ATTEMPTS: usize = 60;
/// A changed loop often never ends.
const STEPS: u64 = 10_000;

/// What came of running a program.
#[derive(Debug, Default)]
pub struct Trials {
    /// How many runs each function had.
    pub runs: Vec<usize>,
    /// The first fault, which no accepted program has.
    pub fault: Option<String>,
}

/// Tries to run each function of the fixture this many times. The inputs are always the same.
pub fn run(fixture: &Fixture, program: &Program, checks: &RuntimeChecks, times: usize) -> Trials {
    let mut probed = program.clone();
    let is_own =
        |function: &Function| fixture.line_of(function.origin) > 0 && function.owner.is_none();
    let own = program.functions().filter(|(_, function)| is_own(function));
    let plans: Vec<_> = own
        .map(|(id, function)| (id, probes(&mut probed, function)))
        .collect();

    let mut options = Options::monitoring();
    (options.steps, options.integer_bits) = (STEPS, 256);
    let mut constants = constants(&fixture.text);
    if let Some(width) = fixture.options(Backend::builtin()).overflow {
        let bits = if width == Overflow::I32 { 32 } else { 64 };
        options.overflow_bits = Some(bits);
        constants.extend([i64::MIN, i64::MAX].map(|extreme| extreme >> (64 - bits)));
    }
    let mut inputs = Inputs {
        interpreter: Interpreter::new(&probed, checks, options.clone()).expect("the IR is valid"),
        bits: options.overflow_bits.unwrap_or(64),
        constants,
        state: 1,
    };
    let mut trials = Trials::default();
    for (id, probes) in plans {
        let mut runs = 0;
        for _ in 0..times {
            let Some(arguments) = inputs.arguments(&probes) else {
                continue;
            };
            match inputs.interpreter.call(id, &arguments) {
                Err(stop) if stop.is_fault() => {
                    trials.fault = Some(format!("line {}: {stop}", fixture.line_of(stop.origin)));
                    return trials;
                }
                Err(stop) if stop.reason == Reason::BadArguments => {}
                _ => runs += 1,
            }
        }
        trials.runs.push(runs);
    }
    trials
}

/// A way to ask the monitor whether a value has a type that mentions earlier parameters.
struct Probe {
    ty: Type,
    /// A function without a body, which takes those parameters and then the value.
    function: FunctionId,
    /// For an array. The monitor does not look into type arguments by itself.
    element: Option<Box<Probe>>,
}

fn probes(program: &mut Program, function: &Function) -> Vec<Probe> {
    let parameters = function.parameters.iter().enumerate();
    parameters
        .map(|(position, it)| probe(program, &function.parameters[..position], &it.ty))
        .collect()
}

fn probe(program: &mut Program, earlier: &[Parameter], ty: &Type) -> Probe {
    let mut function = Function::new(
        format!("probe{}", program.functions.len()),
        Origin::default(),
    );
    function.parameters = earlier.to_vec();
    function
        .parameters
        .push(Parameter::new("probed", ty.clone(), Origin::default()));
    let function = program.add_function(function);
    let mut ty = ty;
    while let Type::Refined(base, _) = ty {
        ty = base;
    }
    let element = match ty {
        Type::Declared { arguments, .. } => arguments.first(),
        _ => None,
    };
    Probe {
        ty: ty.clone(),
        function,
        element: element.map(|element| Box::new(probe(program, earlier, element))),
    }
}

struct Inputs<'p> {
    interpreter: Interpreter<'p>,
    bits: u32,
    /// Faults hide near the numbers that a program mentions.
    constants: Vec<i64>,
    state: u64,
}

impl Inputs<'_> {
    /// A number below `limit`, from Knuth's linear congruential generator.
    fn below(&mut self, limit: usize) -> usize {
        self.state = self
            .state
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % limit
    }

    fn arguments(&mut self, probes: &[Probe]) -> Option<Vec<Value>> {
        let mut arguments = Vec::new();
        for probe in probes {
            let value = self.fitting(probe, &arguments)?;
            arguments.push(value);
        }
        Some(arguments)
    }

    fn fitting(&mut self, probe: &Probe, earlier: &[Value]) -> Option<Value> {
        (0..ATTEMPTS).find_map(|attempt| {
            let value = self.draw(probe, earlier, attempt)?;
            self.fits(probe, earlier, &value).then_some(value)
        })
    }

    fn fits(&mut self, probe: &Probe, earlier: &[Value], value: &Value) -> bool {
        let arguments = [earlier, std::slice::from_ref(value)].concat();
        let outcome = self.interpreter.call(probe.function, &arguments);
        outcome.is_err_and(|stop| stop.reason == Reason::External)
    }

    /// A value of the right shape. Later attempts are longer.
    fn draw(&mut self, probe: &Probe, earlier: &[Value], attempt: usize) -> Option<Value> {
        let length = self.below(8 + attempt / 2);
        Some(match (&probe.ty, &probe.element) {
            (Type::Declared { id, .. }, Some(element)) => {
                // The length is cheaper to test than the elements are to find.
                let blank = self
                    .interpreter
                    .instantiate(*id, &[length.into(), Value::Null])
                    .ok()?;
                if !self.fits(probe, earlier, &blank) {
                    return None;
                }
                let elements = (0..length).map(|_| self.fitting(element, earlier));
                let elements: Vec<_> = elements.collect::<Option<_>>()?;
                self.interpreter.array(*id, &elements).ok()?
            }
            (Type::Primitive(Primitive::Bool), _) => (self.below(2) == 0).into(),
            (Type::Primitive(Primitive::Char), _) => self.character().into(),
            (Type::Primitive(Primitive::String), _) => (0..length)
                .map(|_| self.character())
                .collect::<String>()
                .as_str()
                .into(),
            _ => self.number().into(),
        })
    }

    fn character(&mut self) -> char {
        ['a', 'a', 'b', ' '][self.below(4)]
    }

    fn number(&mut self) -> i64 {
        if self.constants.is_empty() || self.below(4) > 0 {
            return self.below(8) as i64 - 2;
        }
        let position = self.below(self.constants.len());
        let near = self.constants[position].saturating_add(self.below(3) as i64 - 1);
        near.clamp(i64::MIN >> (64 - self.bits), i64::MAX >> (64 - self.bits))
    }
}
