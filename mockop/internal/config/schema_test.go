package config

import (
	"encoding/json"
	"flag"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/memory"
)

var update = flag.Bool("update", false, "rewrite mockop.schema.json")

type object = map[string]any

func TestSchemaIsCurrent(t *testing.T) {
	g := NewWithT(t)
	variable := object{"type": "string", "pattern": `\$\{`}
	maker := &schemaMaker{comments: readComments(g), definitions: object{
		"Text":     object{"type": []string{"string", "number", "boolean"}},
		"Flag":     object{"anyOf": []object{{"type": "boolean"}, {"enum": []string{"yes", "no", "on", "off"}}, variable}},
		"Count":    object{"anyOf": []object{{"type": "integer"}, variable}},
		"Duration": object{"anyOf": []object{{"type": "number"}, {"type": "string", "pattern": `^([0-9.]+(ns|us|µs|ms|s|m|h)?)+$`}, variable}},
		"Variable": variable,
	}}
	root := maker.structure(reflect.TypeFor[File]())
	root["$schema"], root["title"], root["$defs"] = "https://json-schema.org/draft/2020-12/schema", "mockop configuration", maker.definitions
	made, err := json.MarshalIndent(root, "", "  ")
	g.Expect(err).NotTo(HaveOccurred())

	if *update {
		g.Expect(os.WriteFile("mockop.schema.json", append(made, '\n'), 0o644)).To(Succeed())
	} else if strings.TrimSpace(strings.ReplaceAll(Schema, "\r", "")) != string(made) {
		t.Error("the schema is stale; run: go test ./mockop/internal/config -run TestSchemaIsCurrent -update")
	}
}

// readComments returns doc comments by Type and by Type.Field. A field without one shares that of a neighbour that names it.
func readComments(g Gomega) map[string]string {
	comments := map[string]string{}
	for _, folder := range []string{".", "../dialect", "../directory", "../fault"} {
		paths, _ := filepath.Glob(folder + "/*.go")
		for _, path := range paths {
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments)
			g.Expect(err).NotTo(HaveOccurred())
			for node := range ast.Preorder(file) {
				if declaration, ok := node.(*ast.GenDecl); ok && declaration.Tok == token.TYPE {
					addComments(comments, file.Name.Name, declaration)
				}
			}
		}
	}
	return comments
}

func addComments(comments map[string]string, pkg string, declaration *ast.GenDecl) {
	spec := declaration.Specs[0].(*ast.TypeSpec)
	name := pkg + "." + spec.Name.Name
	comments[name] = declaration.Doc.Text()
	structure, ok := spec.Type.(*ast.StructType)
	if !ok {
		return
	}
	latest := ""
	for _, field := range structure.Fields.List {
		if field.Doc != nil {
			latest = field.Doc.Text()
		}
		for _, fieldName := range field.Names {
			if field.Doc != nil || wordIn(fieldName.Name).MatchString(latest) {
				comments[name+"."+fieldName.Name] = latest
			}
		}
	}
}

func wordIn(word string) *regexp.Regexp { return regexp.MustCompile(`\b` + word + `\b`) }

type schemaMaker struct {
	comments    map[string]string
	definitions object
}

func reference(name string) object { return object{"$ref": definitionPrefix + name} }

func (m *schemaMaker) structure(t reflect.Type) object {
	properties := object{}
	for _, key := range keysOf(t) {
		property := m.schema(key.Type, strings.FieldsFunc(key.Tag.Get("choices"), func(r rune) bool { return r == ',' }))
		if text := m.describe(t, key); text != "" {
			property["description"] = text
		}
		properties[key.name] = property
	}
	return object{"type": "object", "additionalProperties": false, "properties": properties}
}

// describe rewrites a comment with the names that a file uses.
func (m *schemaMaker) describe(t reflect.Type, k key) string {
	owner := t
	if len(k.Index) > 1 {
		owner = t.FieldByIndex(k.Index[:len(k.Index)-1]).Type
	}
	text := m.comments[owner.String()+"."+k.Name]
	if text == "" && k.Type.Kind() == reflect.Struct {
		text = strings.Replace(m.comments[k.Type.String()], k.Type.Name(), k.name, 1)
	}
	text = strings.Join(strings.Fields(text), " ")
	for _, other := range keysOf(owner) {
		goName := other.Name
		if other.name == k.name || goName != "UserInfo" && strings.ToUpper(goName) != goName && strings.ToLower(goName[1:]) != goName[1:] {
			text = wordIn(goName).ReplaceAllLiteralString(text, other.name)
		} else if strings.HasPrefix(text, goName+" ") || strings.Contains(text, "and "+goName+" ") {
			text = strings.Replace(text, goName, other.name, 1)
		}
	}
	return text
}

func (m *schemaMaker) schema(t reflect.Type, choices []string) object {
	switch {
	case t == reflect.TypeFor[dialect.Duration]():
		return reference("Duration")
	case t == reflect.TypeFor[memory.Size]():
		return object{"anyOf": []object{{"type": "string", "pattern": memory.Pattern}, reference("Variable")}}
	case t == reflect.TypeFor[DialectName]():
		return m.schema(reflect.TypeFor[string](), dialect.Names())
	case t == reflect.TypeFor[Fault]():
		return object{"anyOf": []object{{"type": "string"}, m.structure(t)}}
	}
	switch t.Kind() {
	case reflect.Struct:
		m.definitions[t.Name()] = m.structure(t)
		return reference(t.Name())
	case reflect.Pointer:
		return m.schema(t.Elem(), choices)
	case reflect.Slice:
		return object{"type": []string{"array", "null"}, "items": m.schema(t.Elem(), choices)}
	case reflect.Map:
		return object{"type": []string{"object", "null"}, "additionalProperties": m.schema(t.Elem(), choices)}
	case reflect.Bool:
		return reference("Flag")
	case reflect.Int, reflect.Int64:
		return reference("Count")
	case reflect.String:
		if len(choices) > 0 {
			return object{"anyOf": []object{{"enum": choices}, reference("Variable")}}
		}
		return reference("Text")
	default:
		return object{}
	}
}
