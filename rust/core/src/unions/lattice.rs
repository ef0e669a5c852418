//! Korobov polynomial lattices as digital nets (Dick and Pillichshammer, section 1.1).

use crate::unions::gf2::Ring;
use crate::unions::net::Net;

/// The lattice whose row n has coordinate j equal to `nu(n * q^j)` XOR `shift[j]`.
pub fn korobov(field: Ring, q: u64, shift: &[u64], depth: u32) -> Net {
    let powers = std::iter::successors(Some(1), |&power| Some(field.multiply(power, q)));
    polynomial_lattice(field, powers, shift, depth)
}

/// The same with any `components` in place of the powers of q.
pub fn polynomial_lattice(field: Ring, components: impl Iterator<Item = u64>, shift: &[u64], depth: u32) -> Net {
    let (m, s) = (field.degree(), shift.len());
    let mut columns = vec![0; m as usize * s];
    for (j, component) in components.take(s).enumerate() {
        // Column c is digits c + 1 to c + m of one series: multiplying by x slides the window.
        let series = field.series(component);
        for c in 0..m {
            columns[c as usize * s + j] = ((series >> (m - c)) & ((1 << m) - 1)) << (depth - m);
        }
    }
    Net { columns, shift: shift.to_vec(), depth }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::simd::Cpu;
    use crate::unions::net::Rows;

    #[test]
    fn a_row_has_the_digits_of_its_series() {
        let mut row = [0u64; 3];
        korobov(Ring::new(11).unwrap(), 2, &[0, 0, 0], 3).write(Cpu::best(), 5, &mut row);
        assert_eq!(row, [4, 1, 2]);
    }
}
