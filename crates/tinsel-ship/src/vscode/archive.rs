//! The `.vsix` format: a zip archive with two XML files, and the extension in a folder.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use flate2::Compression;
use flate2::write::DeflateEncoder;
use rawzip::{CompressionMethod, ZipArchiveWriter};
use serde_json::Value;

// The Unix modes of regular files.
const READABLE: u32 = 0o100644;
const EXECUTABLE: u32 = 0o100755;

pub(super) struct Archive {
    zip: ZipArchiveWriter<Vec<u8>>,
    /// The name extensions of the files, each of which the format wants listed.
    kinds: BTreeSet<String>,
}

impl Archive {
    /// `manifest` is the extension's `package.json`. Without a target, it installs on any platform.
    pub(super) fn new(manifest: &Value, target: Option<&str>) -> Result<Archive> {
        let mut archive =
            Archive { zip: ZipArchiveWriter::new(Vec::new()), kinds: BTreeSet::new() };
        let xml = vsix_manifest(manifest, target);
        archive.write("extension.vsixmanifest", xml.as_bytes(), READABLE)?;
        archive.add_json("package.json", manifest)?;
        Ok(archive)
    }

    pub(super) fn add(&mut self, path: &str, bytes: &[u8]) -> Result<()> {
        self.write(&format!("extension/{path}"), bytes, READABLE)
    }

    pub(super) fn add_json(&mut self, path: &str, value: &Value) -> Result<()> {
        self.add(path, &serde_json::to_vec_pretty(value)?)
    }

    pub(super) fn add_executable(&mut self, path: &str, bytes: &[u8]) -> Result<()> {
        self.write(&format!("extension/{path}"), bytes, EXECUTABLE)
    }

    /// Adds `vscode-languageclient` and what it needs, in the versions of our lock file.
    pub(super) fn add_client_library(&mut self) -> Result<()> {
        const NEED: &str = "`--vscode` needs npm, to fetch vscode-languageclient";
        let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
        fs::write(folder.path().join("package.json"), include_str!("../../client/package.json"))?;
        let lock = include_str!("../../client/package-lock.json");
        fs::write(folder.path().join("package-lock.json"), lock)?;
        let mut npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
        npm.args(["ci", "--ignore-scripts", "--no-audit", "--no-fund", "--no-bin-links"]);
        let done = npm.arg("--prefer-offline").current_dir(&folder).output().context(NEED)?;
        let complaint = String::from_utf8_lossy(&done.stderr);
        ensure!(done.status.success(), "{NEED}, and npm failed:\n{}", complaint.trim_end());
        self.add_folder(&folder.path().join("node_modules"), "node_modules")
    }

    fn add_folder(&mut self, folder: &Path, path: &str) -> Result<()> {
        let mut entries = fs::read_dir(folder)?.collect::<Result<Vec<_>, _>>()?;
        entries.sort_by_key(|entry| entry.file_name());
        for entry in entries {
            let name = entry.file_name().to_string_lossy().into_owned();
            if entry.file_type()?.is_dir() {
                self.add_folder(&entry.path(), &format!("{path}/{name}"))?;
            } else if !name.starts_with('.') && !name.ends_with(".d.ts") {
                // npm's hidden files name the author's registry, and types are of no use at run time.
                self.add(&format!("{path}/{name}"), &fs::read(entry.path())?)?;
            }
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Vec<u8>> {
        let mut xml = String::from(concat!(
            r#"<?xml version="1.0" encoding="utf-8"?>"#,
            r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">"#,
        ));
        for kind in &self.kinds {
            let content = match kind.as_str() {
                "json" => "application/json",
                "js" => "application/javascript",
                "md" => "text/markdown",
                "vsixmanifest" => "text/xml",
                _ => "application/octet-stream",
            };
            xml += &format!(r#"<Default Extension=".{}" ContentType="{content}"/>"#, escape(kind));
        }
        self.write("[Content_Types].xml", (xml + "</Types>").as_bytes(), READABLE)?;
        Ok(self.zip.finish()?)
    }

    /// Entries have no date, so that the same grammar gives the same archive.
    fn write(&mut self, path: &str, bytes: &[u8], mode: u32) -> Result<()> {
        self.kinds.extend(Path::new(path).extension().map(|it| it.to_string_lossy().into_owned()));
        let file = self.zip.new_file(path).unix_permissions(mode);
        let (mut entry, config) = file.compression_method(CompressionMethod::DEFLATE).start()?;
        let mut data = config.wrap(DeflateEncoder::new(&mut entry, Compression::default()));
        data.write_all(bytes)?;
        let (deflater, sizes) = data.finish()?;
        deflater.finish()?;
        entry.finish(sizes)?;
        Ok(())
    }
}

fn vsix_manifest(manifest: &Value, target: Option<&str>) -> String {
    let [name, version, publisher, title, description, engine] =
        ["/name", "/version", "/publisher", "/displayName", "/description", "/engines/vscode"]
            .map(|key| escape(manifest.pointer(key).and_then(Value::as_str).unwrap_or_default()));
    let target = target.map(|it| format!(r#" TargetPlatform="{it}""#)).unwrap_or_default();
    format!(
        r#"<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="{name}" Version="{version}" Publisher="{publisher}"{target}/>
    <DisplayName>{title}</DisplayName>
    <Description xml:space="preserve">{description}</Description>
    <Categories>Programming Languages</Categories>
    <GalleryFlags>Public</GalleryFlags>
    <Properties>
      <Property Id="Microsoft.VisualStudio.Code.Engine" Value="{engine}"/>
      <Property Id="Microsoft.VisualStudio.Code.ExtensionKind" Value="workspace"/>
    </Properties>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
  <Dependencies/>
  <Assets>
    <Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/>
    <Asset Type="Microsoft.VisualStudio.Services.Content.Details" Path="extension/README.md" Addressable="true"/>
  </Assets>
</PackageManifest>
"#
    )
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
