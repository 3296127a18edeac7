//! How far signed votes agree, beyond what chance would give.

/// The sum of the votes over the root of the sum of their squares.
///
/// If each vote is as likely to be negative as positive, this is at most about as large as a standard
/// normal deviate, whatever their sizes. It reaches the root of their number when they are all alike.
pub(crate) fn agreement(votes: impl IntoIterator<Item = f32>) -> f32 {
    let (sum, squares) = votes.into_iter().fold((0.0, 0.0), |(sum, squares), v| (sum + v, squares + v * v));
    if squares > 0.0 { sum / f32::sqrt(squares) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_loud_vote_counts_for_less_than_many_quiet_ones() {
        assert!(agreement([1000.0, 1.0, 1.0, 1.0]) < 1.01);
        assert_eq!(agreement([-0.5; 16]), -4.0);
        assert_eq!(agreement([0.0; 16]), 0.0);
    }
}
