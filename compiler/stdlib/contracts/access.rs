/// Who may do what, and when: an owner, roles and a pause.
#[prisma::dapp]
pub mod access {
    /// An account with rights of its own, which it can hand over or give up (ERC-173).
    #[co]
    #[derive(Default)]
    pub struct Ownable {
        #[cross]
        pub owner: Address,
    }

    #[event(indexed(previous, owner))]
    pub struct OwnershipTransferred {
        previous: Address,
        owner: Address,
    }

    #[error]
    pub struct OwnableUnauthorizedAccount(Address);
    #[error]
    pub struct OwnableInvalidOwner(Address);

    impl Ownable {
        /// Makes `owner` the owner, whoever asks.
        pub fn init(&mut self, owner: Address) {
            require(owner != Address::ZERO, OwnableInvalidOwner(owner));
            self.hand_over(owner);
        }

        pub fn require_owner(&self) {
            require(sender() == self.owner, OwnableUnauthorizedAccount(sender()));
        }

        #[cross]
        pub fn transfer_ownership(&mut self, owner: Address) {
            require(sender() == self.owner, OwnableUnauthorizedAccount(sender()));
            self.init(owner);
        }

        #[cross]
        pub fn renounce_ownership(&mut self) {
            require(sender() == self.owner, OwnableUnauthorizedAccount(sender()));
            self.hand_over(Address::ZERO);
        }

        fn hand_over(&mut self, owner: Address) {
            let previous = std::mem::replace(&mut self.owner, owner);
            emit(OwnershipTransferred { previous, owner });
        }
    }

    /// Roles. Each is granted and revoked by those who have its admin role.
    #[co]
    #[derive(Default)]
    pub struct AccessControl {
        #[cross]
        pub has_role: Map<B256, Map<Address, bool>>,
        #[cross]
        pub get_role_admin: Map<B256, B256>,
    }

    #[event(indexed(role, account, sender))]
    pub struct RoleGranted {
        role: B256,
        account: Address,
        sender: Address,
    }

    #[event(indexed(role, account, sender))]
    pub struct RoleRevoked {
        role: B256,
        account: Address,
        sender: Address,
    }

    #[event(indexed(role, previous, admin))]
    pub struct RoleAdminChanged {
        role: B256,
        previous: B256,
        admin: B256,
    }

    #[error]
    pub struct AccessControlUnauthorizedAccount(Address, B256);
    #[error]
    pub struct AccessControlBadConfirmation;

    impl AccessControl {
        /// The admin role of every role at first, its own too.
        pub const ADMIN: B256 = B256::ZERO;

        pub fn require_role(&self, role: B256) {
            let has_it = self.has_role[role][sender()];
            require(has_it, AccessControlUnauthorizedAccount(sender(), role));
        }

        /// Grants a role, whoever asks.
        pub fn grant(&mut self, role: B256, account: Address) {
            if !self.has_role[role][account] {
                self.has_role[role][account] = true;
                emit(RoleGranted {
                    role,
                    account,
                    sender: sender(),
                });
            }
        }

        /// Revokes a role, whoever asks.
        pub fn revoke(&mut self, role: B256, account: Address) {
            if self.has_role[role][account] {
                self.has_role[role][account] = false;
                emit(RoleRevoked {
                    role,
                    account,
                    sender: sender(),
                });
            }
        }

        pub fn set_admin(&mut self, role: B256, admin: B256) {
            let previous = std::mem::replace(&mut self.get_role_admin[role], admin);
            emit(RoleAdminChanged {
                role,
                previous,
                admin,
            });
        }

        #[cross]
        #[abi(name = "DEFAULT_ADMIN_ROLE")]
        pub fn default_admin_role() -> B256 {
            Self::ADMIN
        }

        #[cross]
        pub fn grant_role(&mut self, role: B256, account: Address) {
            self.require_role(self.get_role_admin[role]);
            self.grant(role, account);
        }

        #[cross]
        pub fn revoke_role(&mut self, role: B256, account: Address) {
            self.require_role(self.get_role_admin[role]);
            self.revoke(role, account);
        }

        /// `account` is the sender, who confirms by naming it.
        #[cross]
        pub fn renounce_role(&mut self, role: B256, account: Address) {
            require(account == sender(), AccessControlBadConfirmation);
            self.revoke(role, account);
        }
    }

    /// An emergency stop. The dApp decides who may pause, and what a pause stops.
    #[co]
    #[derive(Default)]
    pub struct Pausable {
        #[cross]
        pub paused: bool,
    }

    #[event]
    pub struct Paused {
        account: Address,
    }

    #[event]
    pub struct Unpaused {
        account: Address,
    }

    #[error]
    pub struct EnforcedPause;
    #[error]
    pub struct ExpectedPause;

    impl Pausable {
        pub fn require_unpaused(&self) {
            require(!self.paused, EnforcedPause);
        }

        pub fn pause(&mut self) {
            self.require_unpaused();
            self.paused = true;
            emit(Paused { account: sender() });
        }

        pub fn unpause(&mut self) {
            require(self.paused, ExpectedPause);
            self.paused = false;
            emit(Unpaused { account: sender() });
        }
    }
}
