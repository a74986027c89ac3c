// SPDX-License-Identifier: MIT
pragma solidity ^0.8.5;

/// Hands its Ether to an account without calling it.
contract Gift {
    constructor(address payable to) payable {
        selfdestruct(to);
    }
}

/// An account with code, which does as a counterexample says.
contract Puppet {
    /// A call that `from` makes, or a gift if there is no `from`.
    struct Move {
        address payable from;
        address payable to;
        uint256 value;
        bytes data;
    }

    /// The answer to the next call with this amount and, unless it is zero, this selector.
    struct Reply {
        uint256 value;
        bytes4 selector;
        bool isStatic;
        bool accepts;
        bytes answer;
        Move[] moves;
    }

    bytes private plan = abi.encode(new Reply[](0));
    uint256 private used;

    function puppetPlan(bytes calldata replies) external payable {
        plan = replies;
        used = 0;
    }

    function puppetForce(address payable to) external payable {
        new Gift{value: msg.value}(to);
    }

    function puppetSend(address to, uint256 value, bytes calldata data) external payable {
        (bool success, bytes memory answer) = to.call{value: value}(data);
        if (!success) {
            assembly {
                revert(add(answer, 32), mload(answer))
            }
        }
    }

    fallback(bytes calldata) external payable returns (bytes memory) {
        Reply[] memory replies = abi.decode(plan, (Reply[]));
        for (uint256 i = 0; i < replies.length; i++) {
            Reply memory reply = replies[i];
            bool fits =
                reply.value == msg.value && (reply.selector == 0 || reply.selector == msg.sig);
            if (fits && (used >> i) & 1 == 0) {
                require(reply.accepts);
                if (!reply.isStatic) used |= 1 << i;
                play(reply.moves);
                return reply.answer;
            }
        }
        return "";
    }

    function play(Move[] memory moves) private {
        for (uint256 i = 0; i < moves.length; i++) {
            Move memory move = moves[i];
            if (move.from == address(0)) new Gift{value: move.value}(move.to);
            else try Puppet(move.from).puppetSend(move.to, move.value, move.data) {} catch {}
        }
    }
}
