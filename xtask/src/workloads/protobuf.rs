//! A project of Protocol Buffers in which every file depends on `descriptor.proto`.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;

const FILES_IN_A_PACKAGE: usize = 20;
const IMPORTS: usize = 3;
const MESSAGES: usize = 6;

const OPTIONS: &str = r#"syntax = "proto3";
package acme;
import "google/protobuf/descriptor.proto";
extend google.protobuf.FieldOptions { bool secret = 50000; }
"#;

/// The path and the text of each file but `descriptor.proto`. No file imports the last.
pub(crate) fn files(count: usize) -> Vec<(String, String)> {
    let mut rng = Rng::with_seed(1);
    let schemas = (0..count - 1).map(|index| (path(index), schema(index, &mut rng)));
    std::iter::once(("options.proto".to_owned(), OPTIONS.to_owned())).chain(schemas).collect()
}

fn path(index: usize) -> String {
    format!("p{}/f{index}.proto", index / FILES_IN_A_PACKAGE)
}

fn schema(index: usize, rng: &mut Rng) -> String {
    let used = BTreeSet::from_iter((0..IMPORTS.min(index)).map(|_| rng.usize(..index)));
    let package = index / FILES_IN_A_PACKAGE;
    let mut text =
        format!("syntax = \"proto3\";\npackage acme.p{package};\nimport \"options.proto\";\n");
    used.iter().for_each(|other| _ = writeln!(text, "import \"{}\";", path(*other)));
    _ = writeln!(
        text,
        "enum Kind{index} {{\n  KIND{index}_UNKNOWN = 0;\n  KIND{index}_PLAIN = 1;\n}}"
    );
    let mut others = used.iter().cycle();
    for number in 0..MESSAGES {
        let imported = |it: &usize| format!("p{}.M{it}_{number}", it / FILES_IN_A_PACKAGE);
        let other = others.next().map_or("bytes".to_owned(), imported);
        _ = writeln!(
            text,
            "message M{index}_{number} {{
  string id = 1;
  {other} other = 2;
  repeated int64 counts = 3;
  Kind{index} kind = 4;
  map<string, string> labels = 5;
  string token = 6 [(secret) = true];
  oneof value {{
    double number = 7;
    string text = 8;
  }}
}}"
        );
    }
    text + &format!("service S{index} {{\n  rpc Get(M{index}_0) returns (M{index}_1);\n}}\n")
}
