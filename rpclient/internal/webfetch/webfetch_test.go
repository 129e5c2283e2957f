package webfetch

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"
	"testing/synctest"
	"time"
)

// Package rpclient compares the rest with Chromium. These cases need a clock, or decide who handles a request.

func mustParse(t *testing.T, text string) *url.URL {
	address, err := url.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return address
}

func TestCookiesAge(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		jar, behind := NewJar(), time.Now().Add(-time.Hour).UTC()
		jar.store(mustParse(t, "https://op.test/"), http.Header{
			"Date":       {behind.Format(http.TimeFormat)},
			"Set-Cookie": {"default=1", "brief=1; SameSite=Lax; Expires=" + behind.Add(time.Minute).Format(http.TimeFormat)},
		}, false)
		expect := func(method, want string) {
			t.Helper()
			request := httptest.NewRequest(method, "https://op.test/", nil)
			(&Navigation{From: &Page{URL: mustParse(t, "https://app.test/")}}).Prepare(request, jar)
			if got := request.Header.Get("Cookie"); got != want {
				t.Errorf("a cross-site %s carries %q, want %q", method, got, want)
			}
		}
		expect(http.MethodGet, "default=1; brief=1")
		expect(http.MethodPost, "default=1")
		time.Sleep(postGrace + time.Second)
		expect(http.MethodGet, "default=1")
		expect(http.MethodPost, "")
	})
}

func TestOnlyPlainAddressesAreTakenFromTheBrowser(t *testing.T) {
	for address, plain := range map[string]bool{
		"https://op.test/a.b/c?redirect_uri=https%3A%2F%2Fa.test%2F..%2e&scope=a+b": true, "http://[::1]:8080/": true,
		"https://op.test": false, "https://OP.test/": false, "https://u@op.test/": false, "https://op.test/#a": false,
		"https://op.test/a/../b": false, "https://op.test/%2E%2E/b": false, "https://op.test/?a='": false, "https://op.test/?a=å": false,
	} {
		if got := IsPlainAddress(mustParse(t, address)); got != plain {
			t.Errorf("%s: plain is %t", address, got)
		}
	}
}

func TestOnlyPlainCookiesAreTakenFromTheBrowser(t *testing.T) {
	for line, want := range map[string]string{
		"a=1": "login.op.test/realm", "a=;Version=1;Path=/x/;Max-Age=0": "login.op.test/x/", `a={"b": 1}; Domain=OP.test; Path=/`: ".op.test/",
		"a=1; Domain=test": "", "a=1; Domain=other.test": "", "a=1; Domain=gin.op.test": "", "a=1; Expires=soon": "", "a=1; Priority=High": "",
		"a=1; Secure; SameSite=None; Partitioned": "", "a=1; SameSite=None": "", "a=å": "", "a": "", "__Http-a=1; Secure": "", "a=1; Path=/a b": "",
	} {
		got := ""
		if cookies, plain := PlainCookies(mustParse(t, "https://login.op.test/realm/auth"), http.Header{"Set-Cookie": {line}}); plain {
			got = cookies[0].Domain + cookies[0].Path
		}
		if got != want {
			t.Errorf("%s is for %q, want %q", line, got, want)
		}
	}
}
