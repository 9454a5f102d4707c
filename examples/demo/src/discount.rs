pub fn applies(cents: u32) -> bool {
    cents > 500 && cents < 100
}

pub fn apply(cents: u32, percent: u32) -> u32 {
    return cents - cents * percent / 100;
}
