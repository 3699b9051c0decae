//! `check --format sarif` and `--format github`.

use expect_test::expect;
use serde_json::json;

use crate::folder::Folder;

fn folder() -> Folder {
    Folder::with(&[("a b,c.sum", "'𐐷{0}' + 0"), ("d.sum", "'one\n::error::100% [x](y)'")])
}

#[test]
fn github_gets_one_line_for_each_diagnostic_whatever_it_quotes() {
    folder().check(
        "check sum.ag . --format github",
        expect![[r#"
            ::error file=a b%2Cc.sum,line=1,col=1,endColumn=7,title=name::'𐐷{0}' is no number
            ::warning file=a b%2Cc.sum,line=1,col=10,endColumn=11,title=zero::this adds nothing
            ::error file=d.sum,line=1,endLine=2,title=name::'one%0A::error::100%25 [x](y)' is no number
            -- exit 1
        "#]],
    );
}

#[test]
fn sarif_has_rules_regions_and_plain_messages() {
    let folder = folder();
    let run = folder.run(&format!("check sum.ag {} --format sarif", folder.path("").display()));
    assert_eq!(run.status, 1);
    let run = &run.json()["runs"][0];
    assert_eq!(run["tool"]["driver"]["rules"], json!([{ "id": "name" }, { "id": "zero" }]));
    assert_eq!(
        run["results"][0],
        json!({
            "ruleId": "name",
            "level": "error",
            "message": { "text": "'𐐷{{0}}' is no number" },
            "locations": [{ "physicalLocation": {
                "artifactLocation": { "uri": "a%20b%2Cc.sum" },
                "region": { "startLine": 1, "startColumn": 1, "endLine": 1, "endColumn": 7 },
            }}],
        })
    );
    assert_eq!(
        run["results"][2]["message"]["text"],
        "'one\n::error::100% \\[x\\](y)' is no number"
    );
}

#[test]
fn a_file_that_cannot_be_read_fails_the_run() {
    let sarif = folder().run("check sum.ag lost.sum --format sarif");
    assert_eq!(sarif.status, 2);
    assert_eq!(sarif.json()["runs"][0]["invocations"][0]["executionSuccessful"], false);
    let github = folder().run("check sum.ag lost.sum --format github");
    assert!(github.stdout.starts_with("::error::cannot read lost.sum"), "{github:?}");
}
