//! Finds the position at which status passes from one side of a target to the other, with no meter.

use crate::error::Result;

/// How far from the target, counted from 1, and negative on one side.
pub type Side = i32;

/// `None` means that the status does not change sides, or does not do so twice in the same place.
pub fn find(
    last: usize,
    read: &mut dyn FnMut(usize) -> Result<Option<Side>>,
) -> Result<Option<usize>> {
    let (Some(first_side), Some(last_side)) = (read(0)?, read(last)?) else {
        return Ok(None);
    };
    if first_side.signum() == last_side.signum() {
        return Ok(None);
    }
    let (mut low, mut high) = (0, last);
    while high - low > 1 {
        let middle = low.midpoint(high);
        match read(middle)? {
            Some(side) if side.signum() == first_side.signum() => low = middle,
            Some(_) => high = middle,
            None => return Ok(None),
        }
    }
    // The near zone is as wide on both sides, so the side with more positions in it has the one nearer the target.
    let mut near_zone = |positions: &mut dyn Iterator<Item = usize>,
                         side: Side|
     -> Result<Option<usize>> {
        let mut count = 0;
        for position in positions {
            match read(position)? {
                Some(found) if found == side.signum() => count += 1,
                found
                    if count == 0 && found.is_none_or(|found| found.signum() != side.signum()) =>
                {
                    return Ok(None);
                }
                _ => break,
            }
        }
        Ok(Some(count))
    };
    let below = near_zone(&mut (0..=low).rev(), first_side)?;
    let above = near_zone(&mut (high..=last), last_side)?;
    Ok(below
        .zip(above)
        .map(|(below, above)| if above > below { high } else { low }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn crossing_at(zero: f64, near: f64) -> Option<usize> {
        let side = |offset: f64| offset.signum() as Side * if offset.abs() <= near { 1 } else { 2 };
        find(63, &mut |position| Ok(Some(side(position as f64 - zero)))).unwrap()
    }

    #[test]
    fn the_width_of_the_near_zones_chooses_between_two_neighbours() {
        assert_eq!(crossing_at(29.2, 4.3), Some(29));
        assert_eq!(crossing_at(29.8, 4.3), Some(30));
    }

    #[test]
    fn status_that_stays_on_one_side_has_no_crossing() {
        assert_eq!(crossing_at(80.0, 4.0), None);
    }
}
