//! Each line of a program in `errors/` breaks one rule. Its snapshot shows what the user reads.

#[test]
fn every_rule_has_its_message() {
    for (name, text) in crate::programs("errors") {
        let errors = crate::check(&text).expect_err(&name).to_string();
        assert!(
            !errors.ends_with(" more"),
            "split {name}.rs, so that all its errors are shown"
        );
        insta::with_settings!({ snapshot_path => "errors", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, errors);
        });
    }
}
