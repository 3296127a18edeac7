//! Chooses a camera for a scene that has none.

use glam::{DMat3, DMat4, DVec2, DVec3};

use super::{Camera, Instance, Projection, Scene, UpAxis};

/// The default view shows the front, with a little of the right side and the top.
const YAW_DEGREES: f64 = 24.0;
const PITCH_DEGREES: f64 = 18.0;
/// A scene is flat when this share of its area faces along one line; a cube has a third.
const FLAT_SHARE: f64 = 0.8;
/// A sheet is closed, like a coin, when its two sides cancel to below this share of its area.
const ONE_SIDED_SHARE: f64 = 0.25;
/// Within 30° of looking straight down, the world's up no longer says what is up in the picture.
const STEEP_COSINE: f64 = 0.866;
/// The camera's distance, in diagonals of the subject: a portrait lens.
const DISTANCE: f64 = 2.0;
/// Empty space on each side, as a share of the subject's longer side.
const MARGIN: f64 = 0.05;
/// Bounds on width over height, so that labels fit and two views sit well side by side.
const ASPECTS: (f64, f64) = (0.75, 2.2);
/// Normal-mapped surfaces are framed alone when the scene is this many times their size, as with a ground plane.
const LOST_IN_SCENE: f64 = 3.0;

/// `None` when nothing has any area.
pub(super) fn frame(scene: &Scene) -> Option<Camera> {
    let (subject, bounds) = subject(scene)?;
    let (up, front) = match scene.up {
        UpAxis::Y => (DVec3::Y, DVec3::Z),
        UpAxis::Z => (DVec3::Z, DVec3::NEG_Y),
    };
    let (yaw, pitch) = (YAW_DEGREES.to_radians(), PITCH_DEGREES.to_radians());
    let three_quarter = (front * yaw.cos() + up.cross(front) * yaw.sin()) * pitch.cos() + up * pitch.sin();
    let back = Facing::of(&subject)?.front_if_flat(three_quarter).unwrap_or(three_quarter);
    let picture_up = if back.dot(up).abs() > STEEP_COSINE { -front * back.dot(up).signum() } else { up };
    let right = picture_up.cross(back).normalize();
    let eye = bounds.center() + back * DISTANCE * bounds.diagonal();
    let transform = DMat4::from_mat3_translation(DMat3::from_cols(right, back.cross(right), back), eye);

    let world_to_view = transform.inverse();
    let on_screen =
        points(&subject).map(|point| world_to_view.transform_point3(point)).map(|point| point / -point.z);
    let outline = Bounds::of(on_screen)?;
    let size = (outline.high - outline.low).truncate();
    let size = size + 2.0 * MARGIN * size.max_element();
    let window = DVec2::new(size.x.max(size.y * ASPECTS.0), size.y.max(size.x / ASPECTS.1));
    Some(Camera {
        offset: outline.center().truncate().into(),
        // What is not part of the subject must not hide it from close to the lens.
        clipping: [bounds.diagonal(), f64::MAX],
        ..Camera::new(transform.to_cols_array_2d(), Projection::Perspective, window.into())
    })
}

fn subject(scene: &Scene) -> Option<(Vec<&Instance>, Bounds)> {
    let all: Vec<&Instance> = scene.instances.iter().collect();
    let mapped: Vec<&Instance> =
        all.iter().copied().filter(|instance| instance.material.has_normal_map()).collect();
    let whole = Bounds::of(points(&all))?;
    Some(match Bounds::of(points(&mapped)) {
        Some(part) if part.diagonal() * LOST_IN_SCENE < whole.diagonal() => (mapped, part),
        _ => (all, whole),
    })
}

fn points(instances: &[&Instance]) -> impl Iterator<Item = DVec3> {
    instances.iter().flat_map(|instance| {
        let transform = instance.object_to_world();
        instance
            .mesh
            .vertices
            .iter()
            .map(move |vertex| transform.transform_point3(vertex.position.as_dvec3()))
    })
}

struct Bounds {
    low: DVec3,
    high: DVec3,
}

impl Bounds {
    /// `None` unless there are two different finite points.
    fn of(points: impl Iterator<Item = DVec3>) -> Option<Self> {
        let grow = |(low, high): (DVec3, DVec3), point| (low.min(point), high.max(point));
        let (low, high) = points.filter(|point| point.is_finite()).fold((DVec3::MAX, DVec3::MIN), grow);
        low.cmplt(high).any().then_some(Self { low, high })
    }

    fn center(&self) -> DVec3 {
        self.low.midpoint(self.high)
    }

    fn diagonal(&self) -> f64 {
        self.low.distance(self.high)
    }
}

/// The area-weighted first and second moments of the face normals.
struct Facing {
    mean: DVec3,
    spread: DMat3,
}

impl Facing {
    fn of(instances: &[&Instance]) -> Option<Self> {
        let (mut sum, mut spread, mut total) = (DVec3::ZERO, DMat3::ZERO, 0.0);
        for instance in instances {
            let transform = DMat3::from_mat4(instance.object_to_world());
            let mirroring = transform.determinant().signum();
            for corners in instance.mesh.each_triangle() {
                let [a, b, c] = corners.map(|corner| transform * corner.position.as_dvec3());
                let area = (b - a).cross(c - a) * mirroring;
                if let Some(normal) = area.try_normalize() {
                    sum += area;
                    spread += DMat3::from_cols(area * normal.x, area * normal.y, area * normal.z);
                    total += area.length();
                }
            }
        }
        (total > 0.0).then(|| Self { mean: sum / total, spread: spread * total.recip() })
    }

    /// The direction that a sheet faces. Of a closed one's two sides, the one nearer to `preferred`.
    fn front_if_flat(&self, preferred: DVec3) -> Option<DVec3> {
        // The matrix's eighth power is close to a projection on its dominant eigenvector.
        let power = (0..3).fold(self.spread, |matrix, _| matrix * matrix);
        let columns = [power.x_axis, power.y_axis, power.z_axis];
        let line = columns.into_iter().max_by(|a, b| a.length().total_cmp(&b.length()))?.try_normalize()?;
        let side = if line.dot(self.mean).abs() > ONE_SIDED_SHARE { self.mean } else { preferred };
        (line.dot(self.spread * line) >= FLAT_SHARE).then(|| line * line.dot(side).signum())
    }
}
