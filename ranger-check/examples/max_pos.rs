//! Builds a function that finds the position of the greatest element, checks it, and reads the
//! report. `ranger-check` is the only dependency.

use ranger_check::ir::BinaryOp::{Add, Greater, Less};
use ranger_check::ir::{Expr, Field, FieldAccess, FunctionBuilder, Origin, Program};
use ranger_check::ir::{Type, TypeDecl, TypeKind, ValueId};
use ranger_check::{Options, check};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // The host's array type: a length, and a signature for reading an element.
    let (mut program, nowhere) = (Program::default(), Origin::default());
    let mut array = TypeDecl::new("Array", TypeKind::Class, nowhere);
    let natural = Type::at_least(Expr::int(0));
    array.fields = vec![Field::new("length", natural, FieldAccess::Public, nowhere)];
    let array = program.add_type(array);
    let length = |of: ValueId| Expr::from(of).method("length", []);
    let mut at = FunctionBuilder::method(array, 0, "at", nowhere);
    at.parameter("index", Type::index_below(length(ValueId::THIS)));
    program.add_function(at.returns(Type::INT).signature());

    // Here an origin is a line of the host's source.
    let mut b = FunctionBuilder::new("maxPos", Origin(1));
    let a = b.parameter("a", Type::declared(array, []));
    b.requires(length(a).binary(Greater, Expr::int(0)));
    b.returns(Type::index_below(length(a)));
    let (best, i) = (b.at(Origin(2)).variable("best", 0), b.variable("i", 1));
    b.at(Origin(3)).begin_loop();
    let n = b.call_method(a, "length", &[]);
    let has_more = b.binary(Less, i, n);
    b.begin_loop_body(has_more);
    let [next, greatest] = [i, best].map(|it| b.at(Origin(4)).call_method(a, "at", &[it.into()]));
    let is_greater = b.binary(Greater, next, greatest);
    b.if_then(is_greater, |b| b.assign(best, i));
    b.at(Origin(5)).update(i, Add, 1);
    b.end_loop();
    b.at(Origin(6)).return_value(best);
    let max_pos = program.add_function(b.finish()?);

    let report = check(&program, &Options::default());
    for it in &report.function(max_pos).ok_or("unfinished")?.requirements {
        println!("line {}: {:?} is {:?}", it.origin.0, it.kind, it.verdict);
    }
    assert!(report.is_proved(), "{report:#?}");
    Ok(())
}

#[test]
fn max_pos_is_proved() {
    main().unwrap();
}
