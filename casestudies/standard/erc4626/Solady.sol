// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ERC4626} from "solady/src/tokens/ERC4626.sol";

contract Vault is ERC4626 {
    address private immutable token;
    uint8 private immutable tokenDecimals;

    constructor(address asset_) {
        (bool known, uint8 found) = _tryGetAssetDecimals(asset_);
        token = asset_;
        tokenDecimals = known ? found : 18;
    }

    function name() public pure override returns (string memory) {
        return "Share";
    }

    function symbol() public pure override returns (string memory) {
        return "SHARE";
    }

    function asset() public view override returns (address) {
        return token;
    }

    function _underlyingDecimals() internal view override returns (uint8) {
        return tokenDecimals;
    }

    /// The other variants know nothing of Permit2, so this one should not pay for it.
    function _givePermit2InfiniteAllowance() internal pure override returns (bool) {
        return false;
    }
}
