// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {FixedPointMathLib} from "solady/src/utils/FixedPointMathLib.sol";

contract Roots {
    function sqrt(uint256 x) external pure returns (uint256) {
        return FixedPointMathLib.sqrt(x);
    }

    function cbrt(uint256 x) external pure returns (uint256) {
        return FixedPointMathLib.cbrt(x);
    }

    function log2(uint256 x) external pure returns (uint256) {
        return FixedPointMathLib.log2(x);
    }

    function gcd(uint256 a, uint256 b) external pure returns (uint256) {
        return FixedPointMathLib.gcd(a, b);
    }
}
