//! Meshes and maps that are known in closed form.

use glam::{Vec2, Vec3};
use normlint_mesh::{
    Axes, BoundFaces, ImageLayout, Interpolation, MapOnMesh, Normals, Polygons, Primvar, Probes, Shape, Uvs,
    Votes, Wrap,
};
use normlint_texture::Image;

pub(crate) const SIZE: u32 = 192;

pub(crate) fn layout(wrap: Wrap) -> ImageLayout {
    ImageLayout::wrapped([SIZE; 2], [wrap; 2])
}

pub(crate) fn image(vector: impl Fn(u32, u32) -> Vec3) -> Image {
    let quantized = |x, y| ((vector(x, y) * 0.5 + 0.5) * 255.0).round() / 255.0;
    Image::from_fn(SIZE, SIZE, |x, y| quantized(x, y).extend(1.0).into())
}

pub(crate) fn vector(image: &Image, x: u32, y: u32) -> Vec3 {
    Vec3::from_slice(&image.texel(x, y)) * 2.0 - 1.0
}

pub(crate) fn read(probes: &Probes, texel: impl Fn(u32, u32) -> Vec3) -> Votes {
    probes.vote(probes.points().iter().map(|&[x, y]| Some(texel(x as u32, y as u32).into())))
}

pub(crate) fn square() -> Polygons {
    Polygons::new(
        [Vec3::ZERO, Vec3::X, Vec3::X + Vec3::Y, Vec3::Y].map(Into::into).into(),
        vec![4],
        vec![0, 1, 2, 3],
    )
}

pub(crate) fn rectangle([left, bottom]: [f32; 2], [right, top]: [f32; 2]) -> Primvar<[f32; 2]> {
    Primvar::new(Interpolation::Vertex, vec![[left, bottom], [right, bottom], [right, top], [left, top]])
}

#[derive(Clone)]
pub(crate) struct Model {
    pub polygons: Polygons,
    pub uvs: Primvar<[f32; 2]>,
}

impl Model {
    /// A smooth-shaded tetrahedron, with each face in its own quarter of the map.
    pub(crate) fn tetrahedron() -> Self {
        let points = vec![[1.0, 1.0, 1.2], [1.0, -1.0, -1.0], [-1.3, 1.0, -1.0], [-1.0, -1.0, 1.0]];
        let mut polygons = Polygons::new(points, vec![3; 4], vec![0, 1, 2, 0, 3, 1, 0, 2, 3, 1, 3, 2]);
        polygons.normals = Normals::Smooth;
        let island = |face: u8| {
            let origin = Vec2::new((face % 2).into(), (face / 2).into()) / 2.0;
            [[0.02, 0.04], [0.48, 0.08], [0.22, 0.46]].map(|uv| (origin + Vec2::from(uv)).into())
        };
        Self { polygons, uvs: Primvar::new(Interpolation::FaceVarying, (0..4).flat_map(island).collect()) }
    }

    /// The tetrahedron's hard faces, in object space.
    pub(crate) fn object_space_bake(&self) -> Image {
        image(|x, y| {
            let face = (x * 2 / SIZE + 2 * (1 - y * 2 / SIZE)) as usize;
            let corner = |i| self.polygons.points[self.polygons.face_vertex_indices[face * 3 + i] as usize];
            let [a, b, c] = [0, 1, 2].map(|i| Vec3::from(corner(i)));
            (b - a).cross(c - a).normalize()
        })
    }

    /// The same in tangent space, where it does nothing but undo the smooth shading.
    pub(crate) fn bake(&self) -> Image {
        let mesh = self.shape().mesh(None, Some((&self.uvs).into()), None).unwrap();
        let source = self.object_space_bake();
        let converted = MapOnMesh::new(&source, &[&mesh]).to_tangent_space(Axes::IDENTITY).unwrap();
        image(|x, y| vector(converted.image(), x, y))
    }

    pub(crate) fn moved(&self, change: impl Fn(Vec2) -> Vec2) -> Self {
        let mut moved = self.clone();
        moved.uvs.values.iter_mut().for_each(|uv| *uv = change(Vec2::from(*uv)).into());
        moved
    }

    pub(crate) fn shape(&self) -> Shape {
        Shape::as_rendered(self.polygons.clone(), true).unwrap()
    }

    pub(crate) fn probes(&self) -> Probes {
        self.probes_with(None, (&self.uvs).into(), layout(Wrap::Repeat))
    }

    pub(crate) fn probes_with(&self, subset: Option<&[i32]>, uvs: Uvs<'_>, layout: ImageLayout) -> Probes {
        let shape = self.shape();
        let faces = BoundFaces::new(&shape, subset).unwrap();
        Probes::new(&[faces.mapped(uvs).unwrap()], layout)
    }
}
