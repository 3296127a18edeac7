//! Pieces of usda text.

/// The attributes of a unit square that faces +Z and shows the whole texture.
pub const QUAD: &str = r#"int[] faceVertexCounts = [4]
int[] faceVertexIndices = [0, 1, 2, 3]
point3f[] points = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
texCoord2f[] primvars:st = [(0, 0), (1, 0), (1, 1), (0, 1)] (interpolation = "vertex")"#;

/// A layer with one square, whose normals come from the UsdUVTexture `/Asset/Material/NormalMap`.
///
/// `inputs` are that shader's lines, such as [`Encoding::declaration`](crate::Encoding::declaration).
pub fn one_material(file: &str, inputs: &str) -> String {
    one_material_on(QUAD, file, inputs)
}

/// As [`one_material`], on a mesh with the given attributes.
pub fn one_material_on(geometry: &str, file: &str, inputs: &str) -> String {
    let body = bound_mesh("/Asset", geometry, file, inputs, "");
    layer("Asset", &format!("def Xform \"Asset\"\n{{\n{body}}}"))
}

/// A whole layer, indented by its braces.
pub(crate) fn layer(default_prim: &str, body: &str) -> String {
    let mut text = format!(
        "#usda 1.0\n(\n    defaultPrim = \"{default_prim}\"\n    metersPerUnit = 1\n    upAxis = \"Y\"\n)\n\n"
    );
    let mut depth = 0;
    for line in body.lines().map(str::trim) {
        depth -= usize::from(line.starts_with('}'));
        if !line.is_empty() {
            text += &"    ".repeat(depth);
        }
        text += line;
        text.push('\n');
        depth += usize::from(line.ends_with('{'));
    }
    text
}

/// A material and a mesh that is bound to it, as children of `parent`.
pub(crate) fn bound_mesh(
    parent: &str,
    geometry: &str,
    file: &str,
    inputs: &str,
    surface_inputs: &str,
) -> String {
    format!(
        r#"def Material "Material"
        {{
            token outputs:surface.connect = <{parent}/Material/Surface.outputs:surface>

            def Shader "Surface"
            {{
                uniform token info:id = "UsdPreviewSurface"
                {surface_inputs}normal3f inputs:normal.connect = <{parent}/Material/NormalMap.outputs:rgb>
                token outputs:surface
            }}

            def Shader "NormalMap"
            {{
                uniform token info:id = "UsdUVTexture"
                asset inputs:file = @{file}@
                {inputs}
                float2 inputs:st.connect = <{parent}/Material/Coordinates.outputs:result>
                float3 outputs:rgb
            }}

            def Shader "Coordinates"
            {{
                uniform token info:id = "UsdPrimvarReader_float2"
                string inputs:varname = "st"
                float2 outputs:result
            }}
        }}

        def Mesh "Shape" (prepend apiSchemas = ["MaterialBindingAPI"])
        {{
            {geometry}
            uniform token subdivisionScheme = "none"
            rel material:binding = <{parent}/Material>
        }}
        "#
    )
}
