// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {FixedPointMathLib} from "solady/src/utils/FixedPointMathLib.sol";

contract FixedPoint {
    function exp(int256 x) external pure returns (int256) {
        return FixedPointMathLib.expWad(x);
    }

    function ln(int256 x) external pure returns (int256) {
        return FixedPointMathLib.lnWad(x);
    }

    function pow(int256 base, int256 exponent) external pure returns (int256) {
        return FixedPointMathLib.powWad(base, exponent);
    }
}
