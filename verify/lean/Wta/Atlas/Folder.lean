import Lean.Data.Json.FromToJson.Basic
import Lean.Data.Json.Parser
import Wta.Atlas.Evidence

/-!
# Reading a folder of certificates

A certificate only says where its evidence is and what to check. Signatures and hashes have no
bearing on what that evidence proves, so they are left to `wta-verify check`.
-/
namespace Wta.Atlas
open Lean System

/-- What a folder has given so far. -/
structure Findings where
  facts : List Fact := []
  /-- The files that certificates have named. -/
  named : List FilePath := []
  rejected : Nat := 0

/-- An action that adds to the findings. -/
abbrev Reading := StateRefT Findings IO

/-- Says that something adds nothing to the atlas. -/
def unused (path : FilePath) (why : String) : IO Unit := IO.eprintln s!"not used: {path}: {why}"

/-- A field of a certificate. -/
def field (α : Type) [FromJson α] (json : Json) (name : String) : IO α :=
  IO.ofExcept <| (json.getObjValAs? α name).mapError (s!"field `{name}`: " ++ ·)

/-- The most workers, and the most tasks, that evidence may be about. -/
def mostSize : Nat := 255

/-- The fields `w`, `t` and `domain`. -/
def problemOf (json : Json) : IO (Nat × Nat × String) := do
  let (w, t, domain) := (← field Nat json "w", ← field Nat json "t", ← field String json "domain")
  unless [w, t].all fun size => 0 < size && size ≤ mostSize do
    throw <| .userError s!"`w` and `t` must be from 1 to {mostSize}"
  unless domain ∈ ["sets", "multisets", "up-to"] do throw <| .userError s!"unknown domain `{domain}`"
  return (w, t, domain)

/-- Refuses anything else, since a pipe or a device might never end. -/
def requireFile (path : FilePath) : IO Unit := do
  unless ← path.pathExists do throw <| .userError s!"{path} is missing"
  unless (← path.symlinkMetadata).type == .file do throw <| .userError s!"{path} is not a regular file"

/-- The file of an attachment, which lies beside its certificate. -/
def attached (certificate : FilePath) (attachment : Json) : Reading FilePath := do
  let name ← field String attachment "file"
  unless (FilePath.mk name).fileName == some name do throw <| .userError s!"`{name}` is not a plain file name"
  let path := certificate.withFileName name
  modify fun found => { found with named := path :: found.named }
  requireFile path
  return path

/-- The bytes in an xz file, within the limit for a stored proof: 64 times its size, plus 1 MiB. -/
def unpack (path : FilePath) : IO ByteArray := do
  let xz ← IO.Process.spawn { cmd := "xz", args := #["-dc", "--", path.toString], stdout := .piped, stderr := .piped }
  let limit := 64 * (← path.metadata).byteSize.toNat + 2 ^ 20
  let mut bytes := ByteArray.empty
  repeat
    let piece ← xz.stdout.read 65536
    if piece.isEmpty then break
    bytes := bytes ++ piece
    if bytes.size > limit then
      xz.kill
      throw <| .userError s!"{path} unpacks to more than 64 times its size"
  let complaint ← xz.stderr.readToEnd
  unless (← xz.wait) == 0 do throw <| .userError complaint.trimAscii.toString
  return bytes

/-- Keeps a fact, or fails with the name of the file that did not give it. -/
def record (path : FilePath) (checked : Except String Fact) : Reading Unit := do
  let fact ← IO.ofExcept (checked.mapError (s!"{path}: " ++ ·))
  modify fun found => { found with facts := fact :: found.facts }

/-- Checks a certificate's table against the cost in its field `bound`. -/
def readTable (certificate : FilePath) (json table : Json) (bound : String) : Reading Unit := do
  let (w, t, domain) ← problemOf json
  let path ← attached certificate table
  if domain == "sets" then return ← unused path "a table on `sets` does not bound s(w, t)"
  record path (checkTable w t (← field Nat json bound) (domain == "up-to") (← IO.FS.readFile path))

/-- Checks a certificate's proof against its formula. -/
def readProof (certificate : FilePath) (json formula proof : Json) : Reading Unit := do
  let (w, t, domain) ← problemOf json
  let (fewerWorkers, fewerTasks, narrower) ← problemOf formula
  let repeats ← if narrower == "sets" then pure (some 0) else field (Option Nat) formula "repeats"
  let question := Question.mk fewerWorkers fewerTasks repeats (← field Nat formula "cost")
  let path ← attached certificate proof
  if "up-to" ∈ [domain, narrower] then return ← unused path "a proof on `up-to` does not bound s(w, t)"
  record path (checkProof w t question (← unpack path))

/-- Checks all the evidence in a certificate that bears on s(w, t). -/
def readCertificate (path : FilePath) : Reading Unit := do
  requireFile path
  let json ← IO.ofExcept ((Json.parse (← IO.FS.readFile path)).mapError ("not JSON: " ++ ·))
  unless (← field Nat json "format") == 1 do throw <| .userError "only format 1 is known"
  match ← field String json "kind" with
  | "optimum" =>
    let (table, formula, proof) := (json.getObjValD "table", json.getObjValD "formula", json.getObjValD "proof")
    unless table.isNull do readTable path json table "upper"
    unless formula.isNull && proof.isNull do readProof path json formula proof
    if [table, formula, proof].all Json.isNull then unused path "it has no table and no proof"
  | "sweep" =>
    let table := (json.getObjValD "function").getObjValD "table"
    if table.isNull then unused path "it has no table, and Lean does not run its function"
    else if ← field Bool json "fully_assigning" then readTable path json table "switching_cost"
    else unused path "its function is not fully assigning"
  | kind => unused path s!"kind `{kind}` does not bound s(w, t)"

/-- The files in a folder and below it, by name. Links are listed, and not followed. -/
def filesIn (folder : FilePath) : (depth : Nat := 64) → IO (List FilePath)
  | 0 => throw <| .userError s!"{folder} is nested too deeply"
  | depth + 1 => do
    let entries := (← folder.readDir).toList.mergeSort (·.fileName ≤ ·.fileName)
    entries.flatMapM fun entry => do
      if (← entry.path.symlinkMetadata).type == .dir then filesIn entry.path depth else return [entry.path]

/-- Checks each certificate, and names every file that is neither one nor its evidence or signature. -/
def readFolder (folder : FilePath) : Reading Unit := do
  unless ← folder.isDir do throw <| .userError s!"{folder} is not a folder"
  let (certificates, others) := (← filesIn folder).partition fun path =>
    path.extension == some "json" && !path.fileName.any (·.startsWith ".")
  if certificates.isEmpty then throw <| .userError s!"{folder} has no certificate"
  for path in certificates do
    let before := (← get).facts
    try readCertificate path
    catch error =>
      IO.eprintln s!"rejected: {path}: {error}"
      modify fun found => { found with facts := before, rejected := found.rejected + 1 }
  let known := (← get).named ++ certificates.map (·.addExtension "minisig")
  for path in others do
    unless known.contains path do unused path "it was not read as a certificate, or as evidence"

end Wta.Atlas
