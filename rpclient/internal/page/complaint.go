package page

import (
	"regexp"
	"slices"
	"strings"
)

// Complaint is what a page holds against a login.
type Complaint string

// The complaints that can be told from a page's words.
const (
	WrongCredentials Complaint = "wrong credentials"
	Locked           Complaint = "locked"
)

var sentenceEnd = regexp.MustCompile(`[.!?]\s+|[。！]|\n`)

// Complaint returns what the page holds against the login, and the words that
// say so. What the page before it said too is standing advice, unless it is
// marked as an error.
func (d *Document) Complaint(before string) (Complaint, string) {
	if complaint := ComplaintIn(d.Alert()); complaint != "" {
		return complaint, d.Alert()
	}
	for _, wanted := range []Complaint{Locked, WrongCredentials} {
		for _, sentence := range sentenceEnd.Split(strings.Join(d.linesOf(d.Root), "\n"), -1) {
			if sentence = collapse(sentence); ComplaintIn(sentence) == wanted && !strings.Contains(before, sentence) {
				return wanted, sentence
			}
		}
	}
	return "", ""
}

// ComplaintIn reads a message. A warning that the account will be locked is no lock.
func ComplaintIn(message string) Complaint {
	sentences := sentenceEnd.Split(message, -1)
	if slices.ContainsFunc(sentences, saysLocked) {
		return Locked
	}
	if slices.ContainsFunc(sentences, saysWrong) {
		return WrongCredentials
	}
	return ""
}

func saysLocked(sentence string) bool {
	said := phraseOf(sentence)
	locked := lockedWords.in(said) && accountWords.in(said) || tooManyWords.in(said) && attemptWords.in(said)
	return locked && !warningWords.in(said)
}

func saysWrong(sentence string) bool {
	said := phraseOf(sentence)
	return wrongWords.in(said) && credentialWords.in(said) && !protocolWords.in(said)
}

var (
	wrongWords = words(
		"wrong, incorrect, invalid, not valid, not correct, isn't correct, isn't right, bad, mismatch, unknown, not found",
		"not match, doesn't match, don't match, didn't match, not recognized, not recognised, couldn't find, could not find",
		"not be found, not exist, doesn't exist, no account, no such, falsch, falsches, falscher, ungültig, ungültige, ungültiger, ungültiges",
		"incorrecte, incorrects, invalide, invalides, incorrecta, incorrecto, incorrectos, inválido, inválida, inválidos, inválidas",
		"incorreta, incorretos, errata, errati, non validi, onjuist, ongeldig, ongeldige, felaktigt, forkert, feil, nieprawidłowe",
		"неверный, неверное, неправильный, 正しくありません, 間違, 無効, 错误, 不正确, 잘못")
	credentialWords = words(
		"password, credentials, username, user name, user, account, email, login id, passwort, kennwort, benutzername, anmeldedaten",
		"mot de passe, identifiants, contraseña, credenciales, senha, credenciais, credenziali, wachtwoord",
		"lösenord, adgangskode, passord, hasło, пароль, パスワード, 密码, 密碼, 비밀번호")
	// protocolWords mark a message about the request or a code, not the user's name and password.
	protocolWords = words("client, csrf, token, origin, redirect, scope, session, code, one time, otp, captcha, user agent")
	lockedWords   = words(
		"locked, lockout, blocked, disabled, suspended, deactivated, gesperrt, deaktiviert, verrouillé, bloqué, désactivé",
		"bloqueada, bloqueado, bloccato, geblokkeerd, vergrendeld, låst, zablokowane, заблокирована, заблокирован, ロック, 锁定, 鎖定, 잠겼, 잠금")
	accountWords = words(
		"account, user, you are, you have been, konto, benutzer, compte, cuenta, usuario, conta, utente, kontot",
		"запись, аккаунт, пользователь, アカウント, 账户, 帐户, 账号, 帳戶, 계정")
	tooManyWords = words("too many, maximum number, exceeded, zu viele, trop de, demasiados, muitas, troppi, te veel, слишком много, 过多")
	attemptWords = words(
		"attempts, tries, times, failed, failures, logins, sign ins, versuche, anmeldeversuche, fehlversuche",
		"tentatives, intentos, tentativas, tentativi, pogingen, inlogpogingen, попыток, 尝试")
	warningWords = words("will, may, might, could, would, before, if, remaining, left, or, javascript, cookies, sera, será, oder")
)
