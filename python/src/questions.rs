//! One function for each question: from its arguments to a request, and from the result to a reply.

use crate::arguments::Arguments;
use crate::reply::{Reply, describe, reply, with_named_page, with_page, with_summary};
use num_bigint::BigUint;
use pebbling::cli::OutputFile;
use pebbling::request::{
    CircuitQuestion, CircuitRequest, EvaluateRequest, GenerateRequest, Notes, PebblingRequest,
    ProblemRequest, Room, RuleChoices, SynthesizeRequest, TraceRequest, Verification,
    VerifyRequest,
};
use pebbling::{
    AuditOptions, Budget, CertificateChecker, DrawOptions, Error, Program, ReadOptions, Result,
    StateSets, Strategy,
};
use pebbling_model::internal::*;
use serde_json::json;
use std::num::NonZeroUsize;
use std::sync::atomic::AtomicBool;

/// What every question may need beside its arguments.
pub(crate) struct Context<'a> {
    pub budget: &'a Budget,
    pub room: &'a Room,
    /// Ctrl-C sets it.
    pub interrupt: &'a AtomicBool,
    pub notes: Notes<'a>,
}

pub(crate) fn answer(name: &str, arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let question = match name {
        "solve" => solve,
        "tradeoff" => tradeoff,
        "verify" => verify,
        "verify_bound" => verify_bound,
        "circuit" => circuit,
        "circuit_curve" => circuit_curve,
        "compile" => compile,
        "compile_catalytic" => compile_catalytic,
        "count_catalytic" => count_catalytic,
        "parse" => parse,
        "check" => check,
        "states" => states,
        "synthesize" => synthesize,
        "verify_states" => verify_states,
        "trace" => trace,
        "audit" => audit,
        "study" => study,
        "generate" => generate,
        "evaluate" => evaluate,
        "draw" => draw,
        "work" => work,
        _ => return Err(Error::internal(format!("there is no question `{name}`"))),
    };
    question(arguments, context)
}

fn rules(arguments: &mut Arguments) -> Result<RuleChoices> {
    Ok(RuleChoices {
        game: arguments.take("game")?,
        ending: arguments.take("ending")?,
        slide: arguments.take("slide")?,
        recompute: arguments.take("recompute")?,
        denominator: arguments.take("denominator")?,
        spill: arguments.parsed("spill")?,
        spill_limit: arguments.parsed("spill_limit")?,
    })
}

fn pebbling(arguments: &mut Arguments) -> Result<PebblingRequest> {
    Ok(PebblingRequest {
        graph: arguments.graph(),
        rules: rules(arguments)?,
        start: arguments.optional_document("start")?,
        resident: arguments.take("resident")?,
        pebbles: arguments.parsed("pebbles")?,
        minimize_time: arguments.take("minimize_time")?,
        search: arguments.take("search")?,
        heuristics_only: arguments.take("heuristics_only")?,
        max_moves: arguments.take("max_moves")?,
        seed: arguments.take("seed")?,
    })
}

fn problem(arguments: &mut Arguments) -> Result<ProblemRequest> {
    Ok(ProblemRequest {
        height: arguments.take("height")?,
        graph: arguments.graph(),
        k: arguments.take("k")?,
    })
}

fn certificate_file(arguments: &mut Arguments) -> Result<Option<OutputFile>> {
    let path = arguments.optional_path("certificate")?;
    let inputs = arguments.paths("inputs")?;
    path.map(|it| OutputFile::new(it, &inputs)).transpose()
}

fn program(arguments: &mut Arguments, room: &Room, notes: Notes) -> Result<Program> {
    arguments
        .document("program")?
        .read(room, notes, Program::read)
}

fn solve(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let file = certificate_file(arguments)?;
    let question = pebbling(arguments)?.load(context.room, context.notes)?;
    let solved = question.solve(file.is_some(), context.budget)?;
    if let Some((file, certificate)) = file.zip(solved.certificate) {
        file.write(context.interrupt, |out| certificate.write(out))?;
    }
    Ok(with_summary(&solved.solution?))
}

fn tradeoff(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let question = pebbling(arguments)?.load(context.room, context.notes)?;
    with_named_page(&question.tradeoff(context.budget)?, arguments.take("name")?)
}

fn verify(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let request = VerifyRequest::Strategy {
        strategy: arguments.document("strategy")?,
        certificate: arguments.optional_path("certificate")?,
    };
    verdict(request, context)
}

fn verify_bound(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let request = VerifyRequest::Bound {
        graph: arguments.graph(),
        rules: Box::new(rules(arguments)?),
        certificate: arguments.path("certificate")?,
    };
    verdict(request, context)
}

fn verdict(request: VerifyRequest, context: Context) -> Result<Reply> {
    match request.load(context.room, context.notes)? {
        Verification::Legal(cost, _) => Ok(reply(&cost, "")),
        Verification::Illegal(violation) => Err(violation.into()),
        Verification::Unchecked(claim) => Ok(reply(&claim.check(context.budget)?, "")),
    }
}

fn netlist(arguments: &mut Arguments, room: &Room, notes: Notes) -> Result<CircuitQuestion> {
    let request = CircuitRequest {
        netlist: arguments.optional_document("netlist")?,
        expression: arguments.take("expression")?,
        format: arguments.take("format")?,
        qubits: arguments.take("qubits")?,
        xor_outputs: arguments.take("xor_outputs")?,
        phase: arguments.take("phase")?,
        measure: arguments.take("measure")?,
        max_moves: arguments.take("max_moves")?,
        seed: arguments.take("seed")?,
    };
    request.load(room, notes)
}

fn circuit(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let found = netlist(arguments, context.room, context.notes)?.circuit(context.budget)?;
    Ok(reply(&found, &found))
}

fn circuit_curve(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    with_page(&netlist(arguments, context.room, context.notes)?.curve(context.budget)?)
}

fn compile(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let k = arguments.take("k")?;
    let goal: Option<_> = arguments.take("goal")?;
    let strategy = arguments.document("strategy")?;
    let strategy = strategy.read(context.room, context.notes, Strategy::read)?;
    let compiled = pebbling::compile(&strategy, k, goal.unwrap_or(pebbling::Goal::Value))?;
    Ok(describe(&compiled.program))
}

fn compile_catalytic(arguments: &mut Arguments, _: Context) -> Result<Reply> {
    let program = pebbling::compile_catalytic(
        arguments.take("height")?,
        arguments.take("k")?,
        arguments.take("goal")?,
    )?;
    Ok(describe(&program))
}

/// Numbers of any size cross in hexadecimal, since Python refuses very long decimal ones.
fn count_catalytic(arguments: &mut Arguments, _: Context) -> Result<Reply> {
    let k: String = arguments.take("k")?;
    let k = BigUint::parse_bytes(k.as_bytes(), 16).unwrap_or_default();
    let count = pebbling::count_catalytic(arguments.take("height")?, k)?;
    let [states, pebbling_states] =
        [&count.states, &count.pebbling_states].map(|it| format!("{it:x}"));
    Ok(reply(&(states, pebbling_states, &count.variant), &count))
}

fn parse(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    Ok(describe(&program(arguments, context.room, context.notes)?))
}

fn check(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let program = program(arguments, context.room, context.notes)?;
    with_page(&pebbling::check(&program, context.budget)?)
}

fn states(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let program = program(arguments, context.room, context.notes)?;
    let states = pebbling::state_sets(&program, context.budget)?;
    // Python refuses to parse very long decimal numbers.
    let entry = |sets: &StateSets| {
        let reach = sets.reach.to_str_radix(16);
        let complete = sets.complete.to_str_radix(16);
        json!([sets.state, reach, complete, sets])
    };
    Ok(reply(&states.iter().map(entry).collect::<Vec<_>>(), ""))
}

fn synthesize(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let file = certificate_file(arguments)?;
    let request = SynthesizeRequest {
        problem: problem(arguments)?,
        goal: arguments.take("goal")?,
        require: arguments.take("require")?,
        start: arguments.optional_document("start")?,
        seed: arguments.take("seed")?,
    };
    let found = request
        .load(context.room, context.notes)?
        .synthesize(context.budget)?;
    if let Some(file) = file {
        file.write(context.interrupt, |out| found.write_certificate(out))?;
    }
    Ok(reply(&found, &found))
}

fn verify_states(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let program = program(arguments, context.room, context.notes)?;
    let checker = CertificateChecker::open(arguments.path("certificate")?)?;
    Ok(reply(&checker.check_program(&program, context.budget)?, ""))
}

fn trace(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let request = TraceRequest {
        program: arguments.document("program")?,
        argument: arguments.take("argument")?,
        input: arguments.optional_document("input")?,
        seed: arguments.take("seed")?,
        path: arguments.take("path")?,
        force: arguments.take("force")?,
    };
    let trace = request
        .load(context.room, context.notes)?
        .trace(context.budget)?;
    Ok(reply(&trace, &trace))
}

fn audit(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let sample: Option<NonZeroUsize> = arguments.take("sample")?;
    let mut options = AuditOptions::default();
    options.arguments = arguments.take("arguments")?;
    options.force = arguments.take("force")?;
    options.sample = sample.map(usize::from);
    options.seed = arguments.take("seed")?;
    let program = program(arguments, context.room, context.notes)?;
    with_page(&pebbling::audit(&program, &options, context.budget)?)
}

fn study(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let height = arguments.take("height")?;
    let k = arguments.take("k")?;
    with_page(&pebbling::study(height, k, context.budget)?)
}

fn generate(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let request = GenerateRequest {
        problem: problem(arguments)?,
        seed: arguments.take("seed")?,
    };
    Ok(reply(&request.generate(context.room, context.notes)?, ""))
}

fn evaluate(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let request = EvaluateRequest {
        input: arguments.document("input")?,
        method: arguments.take("method")?,
        strategy: arguments.optional_document("strategy")?,
        dirty: arguments.take("dirty")?,
        seed: arguments.take("seed")?,
        trace: false,
    };
    let evaluation = request
        .load(context.room, context.notes)?
        .evaluate(context.budget)?;
    Ok(reply(&evaluation, &evaluation))
}

fn draw(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let medium: Option<_> = arguments.take("medium")?;
    let medium = medium.unwrap_or(pebbling::Medium::Svg);
    let mut options = DrawOptions::default();
    options.steps = arguments.take("steps")?;
    options.name = arguments.take("name")?;
    let drawing = arguments
        .document("subject")?
        .read(context.room, context.notes, |source| {
            pebbling::draw_file(source, &ReadOptions::default(), medium, &options)
        })?;
    for note in drawing.notes {
        (context.notes)(note.into());
    }
    Ok(reply(&(), drawing.text))
}

fn work(arguments: &mut Arguments, context: Context) -> Result<Reply> {
    let task: String = arguments.take("task")?;
    Ok(reply(&(), pebbling::work(&task, context.budget)?))
}
