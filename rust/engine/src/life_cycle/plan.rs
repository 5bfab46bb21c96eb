//! A rule made ready for a model: what each of its fisheries does.

use super::compound_rule::CompoundRule;
use super::rule::PreparedRule;
use super::{Model, Rule};
use crate::Result;
use crate::error::require;

pub(super) struct Plan {
    /// Where it is one rule in fish, for every group and year.
    pub simple: Option<PreparedRule>,
    pub groups: Vec<CompoundRule>,
    /// By stock, or empty.
    terminal: Vec<Option<CompoundRule>>,
    pub ocean: Option<OceanRule>,
}

pub(super) struct OceanRule {
    pub rule: CompoundRule,
    /// Whether its rate is that of all deaths at sea, in adult equivalents.
    pub in_adult_equivalents: bool,
}

impl Plan {
    pub fn new(model: &Model, rule: &Rule) -> Result<Self> {
        let seeing = |rule: &Rule, stocks: &[usize]| {
            let prepared = CompoundRule::new(rule)?;
            let known = stocks.iter().all(|&stock| model.stocks[stock].benchmarks.is_some());
            require!(
                known || !prepared.uses_benchmarks,
                "{rule:?} needs the benchmarks of every stock that it sees"
            );
            Ok(prepared)
        };
        let Rule::FishingPlan { groups, terminal, ocean, in_adult_equivalents } = rule else {
            let groups = model.groups.iter().map(|group| seeing(rule, &group.rule_sees));
            let groups: Vec<_> = groups.collect::<Result<_>>()?;
            let simple = groups[0].simple().copied();
            return Ok(Self { simple, groups, terminal: Vec::new(), ocean: None });
        };
        require!(groups.len() == model.groups.len(), "a plan needs a rule for each group");
        let groups = groups.iter().zip(&model.groups);
        let groups = groups.map(|(rule, group)| seeing(rule, &group.rule_sees));
        let mut plan = Self {
            simple: None,
            groups: groups.collect::<Result<_>>()?,
            terminal: vec![None; model.stocks.len()],
            ocean: None,
        };
        for (stock, rule) in terminal {
            require!(*stock < model.stocks.len(), "there is no stock {stock}");
            plan.terminal[*stock] = Some(seeing(rule, &[*stock])?);
        }
        if let Some(rule) = ocean {
            require!(!model.ocean_rule_sees.is_empty(), "a rule at sea needs a stock to see");
            let rule = seeing(rule, &model.ocean_rule_sees)?;
            plan.ocean = Some(OceanRule { rule, in_adult_equivalents: *in_adult_equivalents });
        }
        Ok(plan)
    }

    pub fn terminal(&self, stock: usize) -> Option<&CompoundRule> {
        self.terminal.get(stock)?.as_ref()
    }

    pub fn uses_spawners(&self) -> bool {
        let at_sea = self.ocean.iter().map(|ocean| &ocean.rule);
        let mut rules = self.groups.iter().chain(self.terminal.iter().flatten()).chain(at_sea);
        rules.any(|rule| rule.uses_spawners)
    }
}
