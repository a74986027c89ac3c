//! The CSV files. Scripts read them: columns are added at the end, and never renamed.

use std::collections::HashMap;

use crate::escape::spreadsheet;
use crate::number::{fixed, short, significant};
use crate::summary::{Cost, Measure, Summary};
use crate::{Error, Kind, Outcome, Prices, Results, series};

const TRANSACTIONS: &str = "study,scenario,step,function,variant,outcome,gas,\
    intrinsic,storage,code_deposit,calls_and_logs,computation,refund,calldata_bytes";
const SUMMARY: &str = "study,variant,deploy_gas,deploy_overhead_pct,call_gas,call_overhead_pct,\
    call_overhead_min_pct,call_overhead_max_pct,runtime_bytes,calls,run_gas,run_overhead_pct,\
    execution_gas,execution_overhead_pct";
const CODE: &str = "study,prisma_loc,solidity_loc,javascript_loc,cross_tier_calls,\
    prisma_tokens,solidity_tokens,javascript_tokens";
const COST: &str = "study,variant,deploy_ether,call_ether,run_ether,\
    deploy_money,call_money,run_money,deploy_data_ether,call_data_ether,run_data_ether";
const SERIES: &str = "study,parameter,value,variant,deploy_gas,call_gas,run_gas";
const LINES: &str = "study,variant,function,file,line,gas";
const FIELDS: &str = "study,variant,function,contract,field,loads,stores,gas";

pub fn transactions(results: &Results) -> Result<String, Error> {
    let mut rows = Vec::new();
    for study in &results.studies {
        // Step by step. In a channel, a variant has no row for most steps.
        let mut steps: Vec<_> = (study.variants.iter())
            .flat_map(|variant| variant.transactions.iter().map(move |tx| (variant, tx)))
            .collect();
        let mut scenarios = HashMap::new();
        for (_, tx) in &steps {
            let next = scenarios.len();
            scenarios.entry(&tx.scenario).or_insert(next);
        }
        steps.sort_by_key(|(_, tx)| (scenarios[&tx.scenario], tx.step));
        for (variant, tx) in steps {
            let outcome = match tx.outcome {
                Outcome::Ok => "ok",
                Outcome::Revert => "revert",
            };
            rows.push([
                spreadsheet(&study.name),
                spreadsheet(&tx.scenario),
                tx.step.to_string(),
                spreadsheet(&tx.function),
                spreadsheet(&variant.name),
                outcome.to_owned(),
                tx.gas.to_string(),
                tx.breakdown.intrinsic.to_string(),
                tx.breakdown.storage.to_string(),
                tx.breakdown.code_deposit.to_string(),
                tx.breakdown.calls_and_logs.to_string(),
                tx.breakdown.computation.to_string(),
                tx.breakdown.refund.to_string(),
                tx.calldata_bytes
                    .map(|it| it.to_string())
                    .unwrap_or_default(),
            ]);
        }
    }
    write(TRANSACTIONS, rows)
}

pub fn summary(summary: &Summary) -> Result<String, Error> {
    let gas = |cost: Option<Cost>| cost.map(|cost| short(cost.gas())).unwrap_or_default();
    let pct = |value: Option<f64>| value.map(|pct| fixed(pct, 2)).unwrap_or_default();
    let mut rows = Vec::new();
    for study in &summary.studies {
        for variant in &study.variants {
            let [deploy, calls, run] = Measure::ALL.map(|measure| variant.cost(measure));
            rows.push([
                spreadsheet(study.name()),
                spreadsheet(variant.name()),
                gas(deploy),
                pct(deploy.and_then(|cost| cost.overhead)),
                gas(calls),
                pct(calls.and_then(|cost| cost.overhead)),
                pct(calls.and_then(|cost| cost.min_overhead)),
                pct(calls.and_then(|cost| cost.max_overhead)),
                variant.variant.runtime_bytes.to_string(),
                calls.map_or(0, |cost| cost.count).to_string(),
                gas(run),
                pct(run.and_then(|cost| cost.overhead)),
                (calls.map(|cost| short(cost.execution_gas()))).unwrap_or_default(),
                pct(calls.and_then(|cost| cost.execution_overhead)),
            ]);
        }
    }
    write(SUMMARY, rows)
}

pub fn cost(summary: &Summary, prices: Prices) -> Result<String, Error> {
    let mut rows = Vec::new();
    for study in &summary.studies {
        for variant in &study.variants {
            let [[a, b, c], [d, e, f], [g, h, i]] = (prices.amounts(variant))
                .map(|amounts| amounts.map(|it| it.map(significant).unwrap_or_default()));
            let [study, variant] = [study.name(), variant.name()].map(spreadsheet);
            rows.push([study, variant, a, b, c, d, e, f, g, h, i]);
        }
    }
    write(COST, rows)
}

pub fn series(results: &Results) -> Result<String, Error> {
    let mut rows = Vec::new();
    for (study, series) in series::of_each(results) {
        for curve in series::curves(study, series) {
            for (point, gas) in series.points.iter().zip(&curve.gas) {
                let [deploy, call, run] =
                    [0, 1, 2].map(|it| gas[it].map(short).unwrap_or_default());
                let [study, parameter, variant] =
                    [study.name.as_str(), &series.parameter, curve.variant].map(spreadsheet);
                let value = point.value.clone();
                rows.push([study, parameter, value, variant, deploy, call, run]);
            }
        }
    }
    write(SERIES, rows)
}

pub fn lines(results: &Results) -> Result<String, Error> {
    let mut rows = Vec::new();
    for study in &results.studies {
        for variant in &study.variants {
            let mut spent: Vec<_> = (variant.lines.iter())
                .flat_map(|line| line.gas.iter().map(move |(name, gas)| (name, line, gas)))
                .collect();
            spent.sort_by_key(|(function, ..)| (*function != Kind::Deploy.label(""), *function));
            rows.extend(spent.into_iter().map(|(function, line, gas)| {
                let [study, variant, function, file] =
                    [&study.name, &variant.name, function, &line.file].map(|it| spreadsheet(it));
                let number = line.line.map(|it| it.to_string()).unwrap_or_default();
                [study, variant, function, file, number, gas.to_string()]
            }));
        }
    }
    write(LINES, rows)
}

pub fn fields(results: &Results) -> Result<String, Error> {
    let mut rows = Vec::new();
    for study in &results.studies {
        for variant in &study.variants {
            rows.extend(variant.storage.iter().map(|it| {
                let names = [
                    &study.name,
                    &variant.name,
                    &it.function,
                    &it.contract,
                    &it.field,
                ];
                let [study, variant, function, contract, field] = names.map(|it| spreadsheet(it));
                let [loads, stores, gas] = [it.loads, it.stores, it.gas].map(|it| it.to_string());
                [
                    study, variant, function, contract, field, loads, stores, gas,
                ]
            }));
        }
    }
    write(FIELDS, rows)
}

pub fn code(summary: &Summary) -> Result<String, Error> {
    let cell = |count: Option<u64>| count.map(|n| n.to_string()).unwrap_or_default();
    let rows = summary.studies.iter().map(|study| {
        let code = &study.study.code;
        [
            spreadsheet(study.name()),
            code.prisma.lines.to_string(),
            code.solidity.lines.to_string(),
            cell(code.javascript.map(|size| size.lines)),
            cell(code.cross_tier_calls),
            code.prisma.tokens.to_string(),
            code.solidity.tokens.to_string(),
            cell(code.javascript.map(|size| size.tokens)),
        ]
    });
    write(CODE, rows.collect())
}

pub fn write<const N: usize>(header: &str, rows: Vec<[String; N]>) -> Result<String, Error> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header.split(',')).map_err(Error::new)?;
    for row in rows {
        writer.write_record(row).map_err(Error::new)?;
    }
    String::from_utf8(writer.into_inner().map_err(Error::new)?).map_err(Error::new)
}
