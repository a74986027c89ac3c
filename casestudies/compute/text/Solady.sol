// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {JSONParserLib} from "solady/src/utils/JSONParserLib.sol";
import {LibString} from "solady/src/utils/LibString.sol";

contract Text {
    function decimal(uint256 number) external pure returns (string memory) {
        return LibString.toString(number);
    }

    function parse(bytes calldata digits) external pure returns (uint256) {
        return JSONParserLib.parseUint(string(digits));
    }

    function lower(bytes calldata text) external pure returns (bytes memory) {
        return bytes(LibString.lower(string(text)));
    }

    function escape(bytes calldata text) external pure returns (bytes memory) {
        return bytes(LibString.escapeHTML(string(text)));
    }
}
