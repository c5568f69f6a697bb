//! The time of each phase over the textbook programs: `cargo bench -p ranger-tests`.

use std::time::Duration;

use criterion::{Criterion, Throughput};
use ircorne::Program;
use ranger_check::smt::Backend;
use ranger_check::{Options, Report};
use ranger_tests::fixture::Fixture;

/// The phases that can be called alone.
fn separate_phases(criterion: &mut Criterion, fixtures: &[Fixture], programs: &[Program]) {
    let lines = fixtures
        .iter()
        .map(|it| it.text.lines().count() as u64)
        .sum();
    let mut group = criterion.benchmark_group("alone");
    group.throughput(Throughput::Elements(lines));
    group.bench_function("front end", |bencher| {
        bencher.iter(|| fixtures.iter().map(Fixture::lower).collect::<Vec<_>>());
    });
    let mut solver = Backend::builtin().start();
    let functions = || programs.iter().flat_map(|program| &program.functions);
    group.bench_function("validation", |bencher| {
        bencher.iter(|| {
            programs
                .iter()
                .all(|program| ircorne::validate(program).is_ok())
        });
    });
    group.bench_function("candidates", |bencher| {
        bencher.iter(|| {
            functions()
                .map(ranger_infer::candidates)
                .collect::<Vec<_>>()
        });
    });
    group.bench_function("monotonicity", |bencher| {
        let mut analyse = |function| ranger_mono::monotonicity(function, &mut *solver);
        bencher.iter(|| functions().map(&mut analyse).collect::<Vec<_>>());
    });
}

/// The whole check, and each of its phases by the checker's own clock.
fn phases_of_the_check(criterion: &mut Criterion, runs: &[(&Program, Options)]) {
    let check_all = || -> Vec<Report> {
        runs.iter()
            .map(|(program, options)| ranger_check::check(program, options))
            .collect()
    };
    let mut group = criterion.benchmark_group("check");
    group.bench_function("whole", |bencher| bencher.iter(check_all));
    for (position, (name, _)) in check_all()[0].statistics.phases.iter().enumerate() {
        let time = || -> Duration {
            check_all()
                .iter()
                .map(|it| it.statistics.phases[position].1)
                .sum()
        };
        group.bench_function(*name, |bencher| {
            // Criterion would repeat a short phase hundreds of times, and with it the whole check.
            bencher.iter_custom(|rounds| time().mul_f64(rounds as f64));
        });
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    let fixtures = Fixture::all_in("tests/programs/textbook");
    let programs: Vec<_> = fixtures.iter().map(|it| it.lower().program).collect();
    let options = fixtures.iter().map(|it| it.options(Backend::builtin()));
    separate_phases(&mut criterion, &fixtures, &programs);
    phases_of_the_check(
        &mut criterion,
        &programs.iter().zip(options).collect::<Vec<_>>(),
    );
    criterion.final_summary();
}
