//! Each code export is compiled without warnings and run by the real tool.

use stratree::data::VariableKind;
use stratree::export::{Branch, Diagram, ExportError, ExportLeaf, Exporter, Target};
use stratree::tree::{Fallback, Leaf, Node};
use stratree::{ClassSet, Schema, Variable};

use crate::build::*;
use crate::cases::{CASES, Case, compare};
use crate::tools::{Folder, installed};

const GCC: &str = "gcc -std=c99 -pedantic -Wall -Wextra -Wconversion -Wshadow -Wmissing-prototypes -Werror";

/// Writes each export, and its states as lines of stored values.
fn folder(name: &str, cases: &[Case], target: Target) -> Folder {
    let folder = Folder::new(name);
    for case in cases {
        folder.write(&format!("{}.{}", case.name, target.extension()), &case.export(target));
        let line =
            |(state, _): &(Vec<i64>, _)| state.iter().map(|value| format!("{value} ")).collect::<String>() + "\n";
        folder.write(&format!("{}.txt", case.name), &case.states.iter().map(line).collect::<String>());
    }
    folder
}

/// The lines between the last `start` before `end`, and `end`.
fn block<'a>(source: &'a str, start: &str, end: &str) -> Vec<&'a str> {
    let before = source.split_once(end).map_or("", |(before, _)| before);
    before.rsplit_once(start).map_or("", |(_, block)| block).trim().lines().map(str::trim).collect()
}

fn run_c(name: &str, cases: &[Case]) {
    let folder = folder(name, cases, Target::C);
    let (mut includes, mut main, mut objects) = ("#include <stdio.h>\n".to_owned(), String::new(), String::new());
    for case in cases {
        let (name, header) = (case.name, case.export(Target::CHeader));
        folder.write(&format!("{name}.h"), &header);
        // A trap needs no library, and makes any overflow fail the test.
        let traps = "-fsanitize=undefined -fsanitize-undefined-trap-on-error";
        folder.run(&format!("{GCC} -ffreestanding {traps} -c {name}.c"));
        assert_eq!(folder.run(&format!("nm -u {name}.o")).replace("U _GLOBAL_OFFSET_TABLE_", "").trim(), "");
        let is_decimal = |variable: &Variable| matches!(variable.kind(), VariableKind::Decimal(_));
        let has_decimals = case.tree.schema().variables().iter().any(is_decimal);
        assert!(has_decimals || !case.export(Target::C).contains("double"));
        includes += &format!("#include \"{name}.h\"\n");
        objects += &format!(" {name}.o");
        let fields = |role: &str| -> Vec<&str> {
            let lines = block(&header, "typedef struct {", &format!("}} {name}_{role};"));
            lines.iter().map(|line| line.split([' ', ';']).nth(1).unwrap()).collect()
        };
        main += &format!(
            "file = fopen(\"{name}.txt\", \"r\");\nfor (int row = 0; row < {}; row++) {{\n",
            case.states.len()
        );
        main += &format!("{name}_state s;\n");
        for (field, variable) in fields("state").iter().zip(case.tree.schema().state_variables()) {
            main += &format!("if (fscanf(file, \"%lld\", &v) != 1) return 2;\ns.{field} = v;\n");
            if let VariableKind::Decimal(grid) = variable.kind() {
                let convert = format!("{name}_{field}_from_real");
                let near = |shift: f64| format!("{convert}({} + {} * (v + {shift})) != v", grid.offset(), grid.step());
                main += &format!("if ({} || {}) return 3;\n", near(-0.49), near(0.49));
                main +=
                    &format!("s.{field} = {convert}(-1e300);\nif ({name}_in_range(&s)) return 4;\ns.{field} = v;\n");
            }
        }
        main += &format!("if (!{name}_in_range(&s)) return 5;\n");
        if case.has_actions() {
            let count = case.tree.schema().action_names().len();
            main += &format!("for (a = -1; a <= {count}; a++) if ({name}_allows(&s, a)) printf(\"%d \", a);\n");
            main += &format!("printf(\":\");\na = {name}_choose(&s);\nif (a >= 0) printf(\" %d\", a);\n");
            if let Some(draw) = case.tree.draw_action() {
                main += &format!("if ({}_DRAW_ACTION != {draw}) return 6;\n", name.to_uppercase());
            }
            for field in fields("action").iter().take(case.action_variables().len()) {
                main += &format!("if (a >= 0) printf(\" %lld\", (long long){name}_action_values[a].{field});\n");
            }
        } else {
            main += &format!("printf(\"%d\", {name}_is_good(&s));\n");
        }
        main += "puts(\"\");\n}\n";
        if case.has_actions() {
            main += &format!("for (a = 0; a < {}; a++) ", case.tree.schema().action_names().len());
            main += &format!("fputs({name}_action_names[a], names);\n");
        }
    }
    let start = "int main(void) {\nFILE *file, *names = fopen(\"names\", \"wb\");\nlong long v;\nint a;";
    folder.write("main.c", &format!("{includes}{start}\n{main}return 0;\n}}\n"));
    folder.run(&format!("gcc -std=c99 main.c{objects} -o main"));
    compare(cases, &folder.run("./main"));
    let names = cases.iter().flat_map(|case| case.tree.schema().action_names());
    let until_nul: String = names.map(|name| name.split('\0').next().unwrap()).collect();
    assert_eq!(std::fs::read_to_string(folder.0.join("names")).unwrap(), until_nul);
}

fn run_rust(name: &str, cases: &[Case]) {
    let folder = folder(name, cases, Target::Rust);
    let (mut library, mut main) = ("#![no_std]\n".to_owned(), String::new());
    for case in cases {
        let (name, source) = (case.name, case.export(Target::Rust));
        library += &format!("include!(\"{name}.rs\");\n");
        let fields = |role: &str| -> Vec<(&str, &str)> {
            let after = source.split_once(&format!("pub struct {role} {{\n")).map_or("", |(_, after)| after);
            after.lines().map_while(|line| line.trim().strip_prefix("pub ")?.split_once(": ")).collect()
        };
        main += &format!("for v in states(\"{name}.txt\") {{\nuse trees::{name}::*;\nlet s = State {{\n");
        for (at, ((field, kind), variable)) in fields("State").iter().zip(case.tree.schema().variables()).enumerate() {
            main += &match variable.kind() {
                VariableKind::Decimal(grid) => {
                    let (offset, step) = (grid.offset(), grid.step());
                    format!("{field}: {field}_from_real({offset}f64 + {step}f64 * (v[{at}] as f64 - 0.49)),\n")
                }
                VariableKind::Boolean => format!("{field}: v[{at}] == 1,\n"),
                _ => format!("{field}: v[{at}] as {kind}\n"),
            };
        }
        main += "};\nassert!(in_range(&s));\n";
        if case.has_actions() {
            main += &format!("assert_eq!(ACTION_NAMES, {:?});\n", case.tree.schema().action_names());
            if let Some(draw) = case.tree.draw_action() {
                main += &format!("assert_eq!(DRAW_ACTION, {draw});\n");
            }
            main += "assert!(allowed(&s).eq((0..=ACTION_COUNT).filter(|&a| allows(&s, a))));\n";
            main += "allowed(&s).for_each(|a| print!(\"{a} \"));\nprint!(\":\");\n";
            main += "if let Some(a) = Option::<usize>::from(choose(&s)) {\nprint!(\" {a}\");\n";
            for (field, _) in fields("Action").iter().take(case.action_variables().len()) {
                main += &format!("print!(\" {{}}\", ACTION_VALUES[a].{field} as i64);\n");
            }
            main += "}\nprintln!();\n}\n";
        } else {
            main += "println!(\"{}\", is_good(&s) as u8);\n}\n";
        }
    }
    let states = "fn states(file: &str) -> Vec<Vec<i64>> {
        let text = std::fs::read_to_string(file).unwrap();
        text.lines().map(|line| line.split_whitespace().map(|word| word.parse().unwrap()).collect()).collect()
    }";
    folder.write("trees.rs", &library);
    folder.write("main.rs", &format!("{states}\nfn main() {{\n{main}}}\n"));
    // Without a flag the edition is 2015. This build also checks for overflow.
    folder.run("rustc --crate-type=lib -Dwarnings trees.rs");
    folder.run("rustc --crate-type=lib -Dwarnings --edition=2024 --emit=metadata trees.rs -o new.rmeta");
    folder.run("rustc --edition=2024 -Awarnings --extern trees=libtrees.rlib main.rs");
    compare(cases, &folder.run("./main"));
}

fn run_python(name: &str, cases: &[Case]) {
    let folder = folder(name, cases, Target::Python);
    let describe = |case: &Case| {
        let schema = case.tree.schema();
        serde_json::json!({ "name": case.name, "schema": schema, "values": case.action_variables() })
    };
    folder.write("cases.json", &serde_json::Value::from_iter(cases.iter().map(describe)).to_string());
    folder.write("main.py", include_str!("drivers/run.py"));
    compare(cases, &folder.run("python3 -W error main.py"));
    for Case { name, .. } in cases.iter().filter(|case| case.tree.draw_action().is_some()) {
        folder.write("draw.py", &format!("import {name}\nprint({name}.DRAW_ACTION)"));
        assert_eq!(folder.run("python3 draw.py").trim(), Fallback::DRAW_CLASS);
    }
}

fn run_verilog(name: &str, cases: &[Case]) {
    let folder = folder(name, cases, Target::Verilog);
    let mut output = String::new();
    for case in cases {
        let (name, source) = (case.name, case.export(Target::Verilog));
        folder.run(&format!("iverilog -g2001 -Wall -t null {name}.v"));
        let mut bench = "module bench;\ninteger file, row, a;\nreg signed [63:0] v;\n".to_owned();
        let (mut ports, mut inputs, mut values) = (Vec::new(), String::new(), String::new());
        for line in block(&source, &format!("\nmodule {name} ("), "\n);") {
            let declaration = line.trim_end_matches(',').replace("input wire", "reg").replace("output ", "");
            let port = declaration.rsplit(' ').next().unwrap().to_owned();
            bench += &format!("{declaration};\n");
            if port.starts_with("in_") {
                inputs += &format!("a = $fscanf(file, \"%d\", v);\n{port} = v;\n");
            } else if port.starts_with("out_") && !case.action_variables().is_empty() {
                values += &format!("$write(\" %0d\", {port});\n");
            }
            ports.push(port);
        }
        if let Some(draw) = case.tree.draw_action() {
            values += &format!("if (draw !== (action == {draw})) $write(\" wrong draw\");\n");
        }
        let valid = if ports.contains(&"valid".into()) { "valid" } else { "1" };
        let report = match case.tree.schema().action_names().len() {
            0 => "$write(\"%0d\", good);".into(),
            count => format!(
                "for (a = 0; a < {count}; a = a + 1) if (allowed[a]) $write(\"%0d \", a);\n$write(\":\");\n\
                 if ({valid}) begin\n$write(\" %0d\", action);\n{values}end"
            ),
        };
        bench +=
            &format!("{name} unit ({});\ninitial begin\nfile = $fopen(\"{name}.txt\", \"r\");\n", ports.join(", "));
        bench += &format!("for (row = 0; row < {}; row = row + 1) begin\n{inputs}#1;\n", case.states.len());
        folder.write("bench.v", &format!("{bench}{report}\n$display;\nend\nend\nendmodule\n"));
        folder.run(&format!("iverilog -g2012 -o bench bench.v {name}.v"));
        output += &folder.run("vvp -n bench");
    }
    compare(cases, &output);
}

#[test]
fn c_gives_every_answer() {
    if installed(&["gcc", "nm"]) {
        run_c("c", &CASES);
    }
}

#[test]
fn rust_gives_every_answer() {
    if installed(&["rustc"]) {
        run_rust("rust", &CASES);
    }
}

#[test]
fn python_gives_every_answer() {
    if installed(&["python3"]) {
        run_python("python", &CASES);
    }
}

#[test]
fn verilog_gives_every_answer() {
    if installed(&["iverilog", "vvp"]) {
        run_verilog("verilog", &CASES);
    }
}

#[test]
fn verilog_elaborates_without_a_latch_or_a_loop() {
    if !installed(&["yosys"]) {
        return;
    }
    let folder = folder("yosys", &CASES, Target::Verilog);
    for Case { name, .. } in CASES.iter().filter(|case| case.tree.nodes().len() < 200) {
        let checks = "proc; check -assert; select -assert-none t:$dlatch t:$dff";
        folder.write("script.ys", &format!("read_verilog {name}.v; hierarchy -check -top {name}; {checks}"));
        assert_eq!(folder.run("yosys -q script.ys"), "");
    }
}

#[test]
fn the_c_header_serves_c_plus_plus() {
    if installed(&["g++"]) {
        let folder = folder("c++", &CASES, Target::CHeader);
        folder
            .write("all.cpp", &CASES.iter().map(|case| format!("#include \"{}.h\"\n", case.name)).collect::<String>());
        folder.run("g++ -std=c++20 -pedantic -Wall -Wextra -Werror -fsyntax-only all.cpp");
    }
}

#[test]
#[ignore = "takes minutes"]
fn a_tree_100_000_deep_compiles_and_runs() {
    let cases = [Case::sampled("deepest", crate::cases::built_in(chain(100_000)), 10)];
    run_python("deepest-python", &cases);
    run_c("deepest-c", &cases);
    run_rust("deepest-rust", &cases);
    run_verilog("deepest-verilog", &cases);
}

const CODE: [Target; 4] = [Target::C, Target::Rust, Target::Python, Target::Verilog];

#[test]
fn identical_subtrees_are_written_once_under_a_header() {
    let schema = Schema::policy([Variable::integer("x"), Variable::integer("y")], ["a", "b"]);
    let twin = || classifier(at_most(1, 4321), &[0], &[1]);
    let nodes = vec![test(at_most(0, 1), 1, 2), twin(), test(at_most(0, 2), 3, 4), pure(&[0]), twin()];
    let tree = tree(schema, &[0..=9, 0..=9999], nodes);
    for target in CODE {
        let source = Exporter::new(target).export(&tree).unwrap();
        assert_eq!(source.matches("4321").count(), 1, "{source}");
        assert!(source.contains("y: an integer from 0 to 9999") && source.contains("get no guarantee"), "{source}");
    }
}

#[test]
fn a_name_must_be_an_identifier_in_code() {
    for (target, name) in CODE.into_iter().flat_map(|target| ["", "my tree", "2x", "größe", "if"].map(|n| (target, n)))
    {
        let error = Exporter::new(target).name(name).export(&chain(1)).unwrap_err();
        assert!(matches!(error, ExportError::Name { .. }), "{error}");
    }
}

#[test]
fn targets_parse_as_they_print() {
    for target in Target::ALL {
        assert_eq!(target.to_string().parse(), Ok(*target));
    }
    assert!("java".parse::<Target>().unwrap_err().to_string().contains("dot, html, c, c-header, rust"));
}

#[test]
fn a_faulty_leaf_is_an_error() {
    struct Faulty(ClassSet, usize);
    impl Leaf for Faulty {
        fn classify(&self, _: &[i64]) -> &ClassSet {
            &self.0
        }
    }
    impl ExportLeaf for Faulty {
        fn expand(&self, diagram: &mut Diagram<'_>) -> Result<Branch, ExportError> {
            let answer = diagram.answer(&self.0)?;
            diagram.test(at_most(self.1, 0), answer, answer)
        }
    }
    for (leaf, problem) in [(Faulty(set(&[5]), 0), "no class 5"), (Faulty(set(&[0]), 3), "no variable 3")] {
        let tree = tree(Schema::policy([Variable::integer("x")], ["a"]), &[0..=1], vec![Node::Leaf(leaf)]);
        for target in CODE.into_iter().chain([Target::Html]) {
            assert!(Exporter::new(target).export(&tree).unwrap_err().to_string().contains(problem));
        }
    }
}
