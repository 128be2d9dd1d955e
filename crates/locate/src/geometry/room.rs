//! The rectangle around the anchors, seen from above, which stands for the room that they are in.

use nalgebra::Vector2;

use super::Vector;

type Point = Vector2<f64>;

#[derive(Clone, Debug, Default)]
pub struct Room {
    axes: [Point; 2],
    /// Along each axis.
    middle: Point,
    half_size: Point,
}

impl Room {
    /// The rectangle with the shortest perimeter, which lies along an edge of the convex hull. It turns with the
    /// site: among equals, the order of the points decides.
    pub fn around(points: &[Vector]) -> Self {
        let mut sorted: Vec<_> = points.iter().map(Vector::xy).enumerate().collect();
        sorted.sort_by(|(_, a), (_, b)| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        let mut hull = half_hull(sorted.iter());
        hull.extend(half_hull(sorted.iter().rev()));
        let mut edges: Vec<_> = hull.iter().zip(hull.iter().cycle().skip(1)).collect();
        edges.sort_by_key(|(from, to)| (from.0, to.0));

        let along = |direction: Point| {
            let axes = [direction, Point::new(-direction.y, direction.x)];
            let turned = hull.iter().map(|(_, corner)| turn(&axes, corner));
            let (low, high) = turned
                .fold((Point::repeat(f64::MAX), Point::repeat(f64::MIN)), |(low, high), point| {
                    (low.inf(&point), high.sup(&point))
                });
            Self { axes, middle: (low + high) / 2.0, half_size: (high - low) / 2.0 }
        };
        let rooms =
            edges.iter().map(|(from, to)| along((to.1 - from.1).try_normalize(0.0).unwrap_or_else(Point::x)));
        rooms
            .reduce(
                |best, room| if room.half_size.sum() < 0.999 * best.half_size.sum() { room } else { best },
            )
            .unwrap_or_default()
    }

    /// How far a point is outside, which is negative inside, and the direction in which that grows.
    pub fn outside(&self, point: &Vector) -> (f64, Vector) {
        let from_middle = turn(&self.axes, &point.xy()) - self.middle;
        let beyond = from_middle.abs() - self.half_size;
        let outwards = |axis: usize| self.axes[axis] * from_middle[axis].signum();
        if beyond.min() > 0.0 {
            (beyond.norm(), ((outwards(0) * beyond.x + outwards(1) * beyond.y) / beyond.norm()).push(0.0))
        } else {
            (beyond.max(), outwards(beyond.imax()).push(0.0))
        }
    }
}

fn turn(axes: &[Point; 2], point: &Point) -> Point {
    Point::new(axes[0].dot(point), axes[1].dot(point))
}

/// One side of the convex hull of sorted points, without its last corner: Andrew's monotone chain.
fn half_hull<'a>(points: impl Iterator<Item = &'a (usize, Point)>) -> Vec<(usize, Point)> {
    let mut side: Vec<(usize, Point)> = Vec::new();
    for &(index, point) in points {
        while matches!(side[..], [.., (_, a), (_, b)] if (b - a).perp(&(point - a)) <= 0.0) {
            side.pop();
        }
        side.push((index, point));
    }
    side.pop();
    side
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(x: f64, y: f64) -> Vector {
        Vector::new(x, y, 0.0)
    }

    #[test]
    fn the_way_out_leads_from_the_nearest_wall_or_corner() {
        let room = Room::around(&[at(0.0, 0.0), at(2.0, 1.0), at(8.0, 4.0), at(8.0, 0.0), at(1.0, 4.0)]);
        assert_eq!(room.outside(&at(7.0, 2.0)), (-1.0, at(1.0, 0.0)));
        assert_eq!(room.outside(&at(0.5, 3.75)), (-0.25, at(0.0, 1.0)));
        assert_eq!(room.outside(&at(10.0, 1.0)), (2.0, at(1.0, 0.0)));
        assert_eq!(room.outside(&at(-3.0, 8.0)), (5.0, at(-0.6, 0.8)));
    }

    #[test]
    fn points_in_a_line_have_no_inside() {
        let room = Room::around(&[at(0.0, 0.0), at(1.0, 0.0), at(4.0, 0.0)]);
        assert_eq!(room.outside(&at(2.0, -3.0)), (3.0, at(0.0, -1.0)));
    }
}
