//! Many small studies, measured in this process and with one batch for solc.

use prisma_evaluate::{Checked, Error, Profile, Solc, Study, compile, measure};
use prisma_report::Variant;

use crate::project::Project;

pub const ADD: &str = "function add(uint256 amount) external { total += amount * 2; }";
pub const ADD_IN_PRISMA: &str =
    "#[cross] fn add(&mut self, amount: U256) { self.total += amount * 2; }";
pub const ADDS_TEN: &str =
    r#"{ from = "a", call = "add", args = [5] }, { view = "total", returns = [10] }"#;

/// A study of a counter, and how it is to end.
#[derive(Clone)]
pub struct Case {
    /// Its name and content. The first is the baseline.
    pub files: Vec<(String, String)>,
    pub links: Vec<(String, String)>,
    pub prisma: String,
    pub keys: String,
    pub arguments: String,
    pub steps: String,
    pub status: i32,
    pub saying: Vec<String>,
}

pub fn solidity(members: &str) -> String {
    format!("contract Counter {{ uint256 public total; {members} }}")
}

pub fn prisma(functions: &str) -> String {
    format!(
        "#[prisma::dapp] pub mod counter {{
            pub struct Counter {{ #[cross] total: U256 }}
            #[co] impl Counter {{ {functions} }}
        }}"
    )
}

impl Case {
    pub fn new() -> Self {
        Self {
            files: vec![("Counter.sol".into(), solidity(ADD))],
            links: Vec::new(),
            prisma: prisma(ADD_IN_PRISMA),
            keys: "solidity = \"Counter.sol\"".into(),
            arguments: String::new(),
            steps: ADDS_TEN.into(),
            status: 0,
            saying: Vec::new(),
        }
    }

    pub fn baseline(mut self, text: &str) -> Self {
        self.files[0].1 = text.into();
        self
    }

    /// The members of the contract in each language.
    pub fn members(mut self, in_solidity: &str, in_prisma: &str) -> Self {
        self.prisma = prisma(in_prisma);
        self.baseline(&solidity(in_solidity))
    }

    /// A whole program, and the arguments of its deployment.
    pub fn program(mut self, text: &str, arguments: &str) -> Self {
        (self.prisma, self.arguments) = (text.into(), arguments.into());
        self
    }

    pub fn without_baseline(mut self) -> Self {
        self.keys.clear();
        self
    }

    pub fn file(mut self, name: &str, text: &str) -> Self {
        self.files.push((name.into(), text.into()));
        self
    }

    pub fn keys(mut self, toml: &str) -> Self {
        self.keys += &format!("\n{toml}");
        self
    }

    /// Those after the deployment.
    pub fn steps(mut self, steps: &str) -> Self {
        self.steps = steps.into();
        self
    }

    pub fn fails(mut self, status: i32, saying: &[&str]) -> Self {
        self.status = status;
        self.saying = saying.iter().map(|words| words.to_string()).collect();
        self
    }

    pub fn write(&self, project: &Project, folder: &str) {
        let Self {
            keys,
            arguments,
            steps,
            ..
        } = self;
        let manifest = format!(
            "name = \"{folder}\"\nprisma = \"counter.rs\"\n{keys}\n[[scenario]]\nname = \"calls\"\n\
             steps = [{{ from = \"a\", deploy = [{arguments}] }},\n{steps}]\n"
        );
        project.write(&format!("{folder}/study.toml"), manifest);
        project.write(&format!("{folder}/counter.rs"), &self.prisma);
        for (name, text) in &self.files {
            project.write(&format!("{folder}/{name}"), text);
        }
        #[cfg(unix)]
        for (link, target) in &self.links {
            let link = project.path(&format!("{folder}/{link}"));
            std::fs::create_dir_all(link.parent().unwrap()).unwrap();
            std::os::unix::fs::symlink(project.path(&format!("{folder}/{target}")), link).unwrap();
        }
    }
}

/// Checks that each case ends as it says, and gives its measurements.
#[track_caller]
pub fn check(cases: &[Case]) -> Vec<Vec<Variant>> {
    check_with(cases, "legacy", &["prisma-evm".into(), "theirs".into()])
}

#[track_caller]
pub fn check_with(cases: &[Case], profile: &str, variants: &[String]) -> Vec<Vec<Variant>> {
    let (project, profile) = (Project::empty(), Profile::named(profile).unwrap());
    let (mut checked, mut refusals) = (Vec::new(), Vec::<Option<Error>>::new());
    for (index, case) in cases.iter().enumerate() {
        let folder = format!("case{index}");
        case.write(&project, &folder);
        let study = Study::open(&project.path(&folder));
        let study = study.and_then(|study| Checked::new(study, variants));
        refusals.push(study.map(|study| checked.push(study)).err());
    }
    let built = compile(&checked, profile.fork, &Solc::new(&profile).unwrap());
    let mut measured = (checked.iter().zip(built))
        .map(|(checked, variants)| measure(&checked.study, &variants?, profile.fork));
    let mut results = Vec::new();
    for (case, refusal) in cases.iter().zip(refusals) {
        let result = refusal.map_or_else(|| measured.next().unwrap(), Err);
        let error = result.as_ref().err();
        let (status, said) = error.map_or((0, ""), |error| (error.status as i32, &error.message));
        let is_as_stated = status == case.status && case.saying.iter().all(|it| said.contains(it));
        assert!(
            is_as_stated,
            "status {status}: {said}\nexpected {}: {:?}\n{:#?}\n{}",
            case.status, case.saying, case.files, case.steps
        );
        results.push(result.unwrap_or_default());
    }
    results
}
