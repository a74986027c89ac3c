// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

contract Contests {
    enum Phase {
        Unused,
        Open,
        Entered,
        Won
    }

    /// `first` is the host, and later the winner.
    struct Contest {
        Phase phase;
        address first;
        address rival;
    }

    address private immutable judge;
    mapping(uint32 => Contest) private all;

    constructor() {
        judge = msg.sender;
    }

    function open(uint32 id) external {
        Contest storage contest = all[id];
        require(contest.phase == Phase.Unused, "phase");
        (contest.phase, contest.first) = (Phase.Open, msg.sender);
    }

    function enter(uint32 id) external {
        Contest storage contest = all[id];
        require(contest.phase == Phase.Open, "phase");
        (contest.phase, contest.rival) = (Phase.Entered, msg.sender);
    }

    function decide(uint32 id, uint8[5] memory forHost, uint8[5] memory forRival) external {
        Contest storage contest = all[id];
        require(contest.phase == Phase.Entered, "phase");
        require(msg.sender == judge, "sender");
        if (score(forHost) < score(forRival)) contest.first = contest.rival;
        (contest.phase, contest.rival) = (Phase.Won, address(0));
    }

    function winner(uint32 id) external view returns (address) {
        return all[id].phase == Phase.Won ? all[id].first : address(0);
    }

    function score(uint8[5] memory marks) private pure returns (uint256 sum) {
        uint256 best;
        for (uint256 i; i < marks.length; ++i) {
            sum += marks[i];
            if (marks[i] > best) best = marks[i];
        }
        sum -= best;
    }
}
