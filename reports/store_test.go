package reports

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

func fileWith(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func contentOf(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func parsed(t *testing.T, text string) any {
	t.Helper()
	value, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	must(t, err)
	return value
}

func TestStoredResultsOfFormat1LoseNothing(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "folder")
	must(t, storedRun(t).Write(dir))

	got, want := contentOf(t, filepath.Join(dir, "results.json")), contentOf(t, "testdata/format1/results.json")
	if !reflect.DeepEqual(parsed(t, got), parsed(t, want)) {
		t.Errorf("written back as:\n%s", got)
	}
	files, _ := filepath.Glob(filepath.Join(dir, "*"))
	if len(files) != 4 {
		t.Errorf("wrote %v, want four files and no drafts", files)
	}
}

func TestLoadRefusesWhatIsNoRun(t *testing.T) {
	for content, want := range map[string]string{
		``:                                    "not the results.json",
		`<html>`:                              "not the results.json",
		`{"format":1,"results":[{"id":"a.b"`:  "not the results.json",
		`{"issuer":"x"}`:                      `"format" or "results" is missing`,
		`{"format":2,"results":{}}`:           "upgrade opvet",
		`{"format":1,"results":[{}]}`:         "has no id",
		`{"format":1,"results":[{"id":"a"}]}`: "unknown outcome",
		`{"format":1,"results":[{"id":"a","outcome":"pass"},{"id":"a","outcome":"fail"}]}`: "two results",
	} {
		path := fileWith(t, "results.json", content)
		_, err := Load(path)
		wantError(t, err, path, want)
	}
}

func TestWriteNamesAFolderItCannotMake(t *testing.T) {
	blocked := fileWith(t, "file", "kept")
	wantError(t, runOf().Write(blocked), "cannot write", blocked)
	wantAll(t, contentOf(t, blocked), "kept")
}

func TestSchemaAcceptsRunsAndRefusesOtherOutcomes(t *testing.T) {
	schema, err := jsonschema.NewCompiler().Compile("results.schema.json")
	must(t, err)
	for _, run := range []*Run{storedRun(t), {}, runOf(skipped("a.b", LeftOut), skipped("a.c", NotReached), known("a.d", FromProfile, Warn))} {
		must(t, schema.Validate(parsed(t, rendered(t, run.writeJSON))))
	}
	wantError(t, schema.Validate(parsed(t, rendered(t, runOf(result("a.b", "broken")).writeJSON))), "outcome")
}

type schemaNode struct {
	Ref        string `json:"$ref"`
	Required   []string
	Properties map[string]*schemaNode
	Items      *schemaNode
	Defs       map[string]*schemaNode `json:"$defs"`
}

func TestSchemaHasExactlyTheFieldsOfTheModel(t *testing.T) {
	var root schemaNode
	must(t, json.Unmarshal([]byte(contentOf(t, "results.schema.json")), &root))
	var compare func(model reflect.Type, node *schemaNode)
	compare = func(model reflect.Type, node *schemaNode) {
		for model.Kind() == reflect.Pointer || model.Kind() == reflect.Slice {
			model = model.Elem()
		}
		if model.Kind() != reflect.Struct || model == reflect.TypeFor[time.Time]() {
			return
		}
		if node.Items != nil {
			node = node.Items
		}
		if node.Ref != "" {
			node = root.Defs[strings.TrimPrefix(node.Ref, "#/$defs/")]
		}
		for field := range model.Fields() {
			name, option, _ := strings.Cut(field.Tag.Get("json"), ",")
			if node.Properties[name] == nil {
				t.Fatalf("the schema lacks %s.%s", model.Name(), field.Name)
			}
			if slices.Contains(node.Required, name) != (option == "") {
				t.Errorf("the schema and the model disagree on whether %s.%s is required", model.Name(), field.Name)
			}
			compare(field.Type, node.Properties[name])
		}
		if len(node.Properties) != model.NumField() {
			t.Errorf("the schema gives %s more than it has: %v", model.Name(), slices.Sorted(maps.Keys(node.Properties)))
		}
	}
	compare(reflect.TypeFor[Run](), &root)
}
