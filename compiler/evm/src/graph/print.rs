//! Functions as text, for people to read and tests to compare.

use super::{Exit, Flow, Function, Op, Temp, Value};
use std::fmt;

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for id in Flow::reverse_postorder(self) {
            let block = &self.blocks[id];
            writeln!(f, "{id:?}({}):", temps(&block.parameters))?;
            for each in &block.instructions {
                let name = match each.op {
                    Op::Evm(opcode) => format!("{opcode:?}"),
                    Op::Load(_) => "Load".into(),
                    Op::Store(_) => "Store".into(),
                    op => format!("{op:?}"),
                };
                let sign = if each.results.is_empty() { "" } else { " = " };
                let (results, operands) = (temps(&each.results), list(&each.operands));
                line(f, format!("{results}{sign}{name} {operands}"))?;
            }
            let exit = match &block.exit {
                Exit::Jump(to, values) => format!("Jump {to:?}({})", list(values)),
                Exit::Branch(on, [a, b]) => format!("Branch {} {a:?} {b:?}", list(&[*on])),
                Exit::Return(values) => format!("Return {}", list(values)),
                Exit::Halt(opcode, values) => format!("{opcode:?} {}", list(values)),
                other => format!("{other:?}"),
            };
            line(f, exit)?;
        }
        Ok(())
    }
}

fn line(f: &mut fmt::Formatter<'_>, text: String) -> fmt::Result {
    writeln!(f, "  {}", text.trim_end())
}

fn temps(temps: &[Temp]) -> String {
    list(&temps.iter().copied().map(Value::Temp).collect::<Vec<_>>())
}

fn list(values: &[Value]) -> String {
    let text = |value: &Value| match value {
        Value::Temp(temp) => format!("{temp:?}"),
        Value::Context(opcode) => opcode.name(),
        Value::Symbol(symbol, offset) => format!("{symbol:?}+{offset}"),
        Value::Const(word) => format!("{word:#x}"),
    };
    values.iter().map(text).collect::<Vec<_>>().join(", ")
}
