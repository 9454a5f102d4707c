//! A small crate with faults on purpose, for `npm run demo`.

pub mod discount;

use std::collections::HashMap;

pub struct Item {
    pub name: String,
    pub cents: u32,
}

pub fn total(items: &Vec<Item>) -> u32 {
    return items.iter().map(|item| item.cents).sum();
}

pub fn is_empty(items: &[Item]) -> bool {
    items.len() == 0
}
