package configfile

import (
	"encoding/json"
	"testing"
)

func TestAColonWithinTextEndsNoKey(t *testing.T) {
	for written, want := range map[string]string{
		"{a: [read:data, http://localhost:8080/x, 12:30, a::b]}": `{"a":["read:data","http://localhost:8080/x","12:30","a::b"]}`,
		"{urn:x:y: 1, b: c:d, e: {f: g:h}}":                      `{"b":"c:d","e":{"f":"g:h"},"urn:x:y":1}`,
		`{"a":1, 'b' :x, c:[2], d: "e:f\ufdd0"}`:                 "{\"a\":1,\"b\":\"x\",\"c\":[2],\"d\":\"e:f\ufdd0\"}",
		`{"a":1, 'b' :x, c:[2], d: "e:f", g: 'h:i'}`:             `{"a":1,"b":"x","c":[2],"d":"e:f","g":"h:i"}`,
		"\n  a: |\n    b:c\n  d:e: ${UNSET_IN_THIS_TEST:-f:g}":   `{"a":"b:c\n","d:e":"f:g"}`,
	} {
		var got settings
		mustDecode(t, "claims: "+written, &got)
		encoded, _ := json.Marshal(got.Claims)
		wantEqual(t, string(encoded), want)
	}
}
