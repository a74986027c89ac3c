//! From gas and data to Ether and money.

use crate::summary::{Measure, VariantSummary};

const WEI_PER_ETHER: f64 = 1e18;

/// What gas costs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Prices {
    pub wei_per_gas: f64,
    /// In any currency.
    pub ether: Option<f64>,
    pub rollup: Option<Rollup>,
}

/// What a rollup of the OP stack charges for putting a transaction's data on Ethereum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rollup {
    /// Ethereum's, in wei.
    pub base_fee: f64,
    pub blob_base_fee: f64,
    /// In millionths.
    pub base_fee_scalar: u32,
    pub blob_base_fee_scalar: u32,
}

impl Rollup {
    /// In wei, by the formula of the upgrade Fjord, for a size in millionths of a byte.
    pub fn data_fee(self, size: f64) -> f64 {
        let calldata = 16.0 * f64::from(self.base_fee_scalar) * self.base_fee;
        let blobs = f64::from(self.blob_base_fee_scalar) * self.blob_base_fee;
        size * (calldata + blobs) / 1e12
    }
}

impl Prices {
    /// A variant's mean cost in Ether, the same in money, and the Ether that is a data fee.
    ///
    /// Each is there for each measure, as far as the prices and the variant have it.
    pub(crate) fn amounts(self, variant: &VariantSummary) -> [[Option<f64>; 3]; 3] {
        let costs = Measure::ALL.map(|measure| variant.cost(measure));
        let data = costs.map(|it| Some(self.rollup?.data_fee(it?.rollup_size) / WEI_PER_ETHER));
        let ether = std::array::from_fn(|measure| {
            let gas = costs[measure]?.gas() * self.wei_per_gas / WEI_PER_ETHER;
            Some(gas + data[measure].unwrap_or_default())
        });
        [ether, ether.map(|ether| Some(ether? * self.ether?)), data]
    }
}
