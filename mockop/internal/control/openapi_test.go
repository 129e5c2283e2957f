package control

import (
	"cmp"
	"encoding/json"
	"maps"
	"net/http/httptest"
	"net/url"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	. "github.com/onsi/gomega"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/fault"
)

func TestDescriptionAndManualListTheRoutes(t *testing.T) {
	r := start(t, Guard{})
	manual, err := os.ReadFile("../../../docs/mock-control.md")
	r.Expect(err).NotTo(HaveOccurred())
	described, served := map[string]bool{}, map[string]bool{}
	for path, item := range r.call("GET openapi.json", "").(object)["paths"].(object) {
		for method, operation := range item.(object) {
			if method != "parameters" {
				described[strings.ToUpper(method)+" "+path] = operation.(object)["security"] != nil
			}
		}
	}
	for _, route := range routes {
		served[route.method+" /"+route.path] = route.open
		r.Expect(string(manual)).To(ContainSubstring("`" + route.method + " " + route.path + "`"))
	}
	r.Expect(described).To(Equal(served))
}

func TestDescriptionListsTheFields(t *testing.T) {
	r := start(t, Guard{})
	schemas := r.call("GET openapi.json", "").(object)["components"].(object)["schemas"].(object)
	for name, body := range (object{
		"Grant": tokensBody{}, "ClockMove": clockBody{}, "ActiveFault": fault.Activation{},
		"MembershipStatus": membershipBody{}, "AutoLogin": autoLoginBody{}, "Request": core.LogEntry{},
	}) {
		var fields []string
		for _, field := range reflect.VisibleFields(reflect.TypeOf(body)) {
			key, _, _ := strings.Cut(cmp.Or(field.Tag.Get("yaml"), field.Tag.Get("json")), ",")
			fields = append(fields, key)
		}
		r.Expect(slices.Collect(maps.Keys(schemas[name].(object)["properties"].(object)))).To(ConsistOf(fields), name)
	}
}

func TestEveryRouteKeepsToItsSchemas(t *testing.T) {
	r := start(t, Guard{})
	compiler := jsonschema.NewCompiler()
	r.Expect(compiler.AddResource("mem:openapi", r.call("GET openapi.json", ""))).To(Succeed())
	fits := func(value any, route route, part string) {
		path := url.PathEscape(strings.ReplaceAll("/"+route.path, "/", "~1"))
		schema, err := compiler.Compile("mem:openapi#/paths/" + path + "/" + strings.ToLower(route.method) + "/" + part + "/content/application~1json/schema")
		r.Expect(err).NotTo(HaveOccurred())
		r.Expect(schema.Validate(value)).To(Succeed(), route.path)
	}
	bodies := map[string]string{
		"POST tokens": `{"user": "alice", "scope": "openid offline_access", "expires_in": "1m"}`, "POST clock": `{"advance": 5}`,
		"POST faults": `{"name": "login-denied", "times": 1}`, "PUT users/{name}": `{"claims": {"roles": ["admin"]}}`,
		"PUT users/{name}/memberships/{org}": `{"status": "suspended"}`, "PUT clients/{id}": `{"code_lifetime": "5s"}`,
		"PUT auto-login": `{"user": "bob"}`,
	}
	r.first.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest("GET", "/authorize?client_id=nobody", nil))

	for _, route := range routes {
		name := route.method + " " + route.path
		if body := bodies[name]; body != "" {
			var sent any
			r.Expect(json.Unmarshal([]byte(body), &sent)).To(Succeed())
			fits(sent, route, "requestBody")
		}
		fits(r.call(strings.NewReplacer("{", "", "}", "").Replace(name), bodies[name]), route, "responses/200")
	}
}
