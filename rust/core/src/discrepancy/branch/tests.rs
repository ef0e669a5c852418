//! Each step on a node, against enumeration of the node's corners.

use super::bound::Bound;
use super::frame::{Builder, Cut, Frame, Units};
use super::index::Index;
use super::thin::Thinner;
use super::volume::Volume;
use crate::base::simd::{Cpu, MAX_LANES};
use crate::base::source::Table;
use crate::base::team::Resources;
use crate::discrepancy::exact::Witness;
use crate::discrepancy::ranks::Ranked;
use crate::discrepancy::side::Side;

/// The slots, log volume and score of every corner in `cut`.
fn corners(ranked: &Ranked, side: Side, ranks: &[i32], cut: &Cut, width: usize) -> Vec<(Vec<i32>, f64, f64)> {
    let mut all = vec![vec![]];
    for j in 0..ranked.dimension() {
        let slots = (cut.lo[j]..=cut.hi[j]).step_by(width);
        all = all.iter().flat_map(|head| slots.clone().map(move |slot| [&head[..], &[slot]].concat())).collect();
    }
    let score = |slots: Vec<i32>| {
        let top: Vec<i32> = slots.iter().map(|&slot| ranks[slot as usize]).collect();
        let inside = |&i: &usize| ranked.axes.iter().zip(&top).all(|(axis, &rank)| axis.ranks()[i] <= rank);
        let corner = ranked.corner(side, top.iter().map(|&rank| rank as usize));
        let log_volume = corner.iter().map(|z| z.ln()).sum();
        (
            slots,
            log_volume,
            Witness { side, count: (0..ranked.live).filter(inside).count() as u64, corner }.score(ranked.n),
        )
    };
    all.into_iter().map(score).collect()
}

fn best(corners: &[(Vec<i32>, f64, f64)]) -> f64 {
    corners.iter().map(|corner| corner.2).fold(f64::MIN, f64::max)
}

/// Goes down one random path of the tree, so that charges are inherited and tables rebuilt.
fn check_path(rng: &mut fastrand::Rng, cpu: Cpu, side: Side) {
    let s = [2, 3, 4, 5, 9, 18][rng.usize(..6)];
    let n = rng.usize(2..60);
    let levels = [4.0, 20.0, 1e15][rng.usize(..3)];
    let values: Vec<f64> =
        (0..n * s).map(|_| ((rng.f64().powf(2.0 / s as f64) * levels).floor() + 0.5) / (levels + 1.0)).collect();
    let (ranked, index) = Resources::new(1).alone(|team| {
        let ranked = Ranked::new(&Table { values: &values, dimension: s }, None, team).unwrap();
        let index = Index::new(&ranked, team).unwrap();
        (ranked, index)
    });
    let (layout, root) = (index.layout, &index.roots[side as usize]);
    let (width, units) = (layout.width, Units { wide: cpu, narrow: cpu.narrowed(layout.width) });

    // A cell with few enough corners to enumerate.
    let first_row: Vec<i32> = (0..width.max(MAX_LANES) as i32).collect();
    let (mut cut, mut room) = (Cut { lo: first_row.clone(), hi: first_row.clone() }, 2000.0);
    for (j, axis) in ranked.axes.iter().enumerate() {
        let span = (f64::powf(room, 1.0 / (s - j) as f64) as usize).clamp(1, axis.size());
        let lo = axis.size() - span - rng.usize(..=(axis.size() - span) / s);
        (cut.lo[j], cut.hi[j], room) =
            ((lo * width + j) as i32, ((lo + span - 1) * width + j) as i32, room / span as f64);
    }

    let (mut builder, mut bound, mut thinner) =
        (Builder::new(layout, units), Bound::new(layout, units), Thinner::new(layout, units));
    let mut parent: Option<Frame> = None;
    for _ in 0..4 {
        let (mut frame, maker) = (Frame::default(), parent.as_ref().unwrap_or(root));
        let before = best(&corners(&ranked, side, maker.ranks.get(), &cut, width));
        builder.build(&mut frame, side, maker, &cut, parent.is_none());
        thinner.thin(&mut frame, &mut cut, Some(maker), side, n);
        let mut all = corners(&ranked, side, frame.ranks.get(), &cut, width);
        assert_eq!(best(&all), before, "thinning lost the best corner");

        let range = if rng.bool() { (f64::MIN, 0.0) } else { (all[rng.usize(..all.len())].1 - 1e-9, 0.0) };
        all.retain(|corner| corner.1 >= range.0);
        let threshold = best(&all) - 1e-9 - rng.f64() * rng.f64();
        let ratio = 0.5 + rng.f64();
        let mut volume = Volume::new(&frame, &cut, side, (n as f64, layout), range, ratio, threshold)
            .expect("a good corner was ruled out");
        for _ in 0..5 {
            let upper = bound.evaluate(side, &frame, &mut volume);
            assert!(upper >= best(&all), "the bound {upper} is below {}", best(&all));
            let mut tight = cut.clone();
            bound.tighten(&frame, upper - threshold, &mut tight, &mut first_row.clone());
            for (slots, ..) in all.iter().filter(|corner| corner.2 >= threshold) {
                assert!(
                    (0..s).all(|j| (tight.lo[j]..=tight.hi[j]).contains(&slots[j])),
                    "tightening lost a good corner"
                );
            }
            bound.improve(side, &mut frame, &mut volume);
        }

        let j = rng.usize(..s);
        let slot = cut.lo[j] + rng.i32(0..=(cut.hi[j] - cut.lo[j]) / width as i32) * width as i32;
        *(if rng.bool() { &mut cut.lo[j] } else { &mut cut.hi[j] }) = slot;
        parent = Some(frame);
    }
}

#[test]
fn no_step_on_a_node_loses_its_best_corner() {
    let mut rng = fastrand::Rng::with_seed(3);
    for cpu in Cpu::available() {
        for side in Side::BOTH {
            (0..250).for_each(|_| check_path(&mut rng, cpu, side));
        }
    }
}
