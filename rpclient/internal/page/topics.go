package page

// What the pages around a login form say. These lists cover fewer languages than those of its buttons.
var (
	stayWords = words(
		"stay signed in, stay logged in, keep me signed in, keep me logged in, keep you signed in, keep you logged in, remain signed in",
		"remain logged in, remember me, remember you, remember this, trust this, angemeldet bleiben, rester connecté, mantener la sesión",
		"continuar conectado, permanecer conectado, rimanere connesso, aangemeld blijven, ingelogd blijven, не выходить, サインインの状態を維持, 保持登录")
	enrolVerbs = words(
		"set up, setup, setting up, enrol, enroll, enrolment, enrollment, create, add, register, registration, enable, turn on, configure",
		"einrichten, richten, erstellen, hinzufügen, aktivieren, configurer, configurez, créer, créez, ajouter, ajoutez, activer, activez",
		"configurar, configura, crear, crea, agregar, añadir, activar, criar, adicionar, instellen, aanmaken, настроить, создать, 設定, 作成, 设置, 创建")
	passkeyWords = words(
		"passkey, passkeys, security key, webauthn, fido2, fingerprint, biometric, biometrics, touch id, face id, windows hello",
		"sicherheitsschlüssel, clé d'accès, clé de sécurité, llave de acceso, clave de acceso, chave de acesso, ключ доступа, パスキー, 通行密钥, 패스키")
	factorWords = append(words(
		"mfa, 2fa, otp, totp, two factor, 2 factor, two step, 2 step, multi factor, multifactor, second factor, second step, authenticator",
		"security method, security methods, phone, recovery, backup, passwordless, zwei faktor, 2 faktor, deux facteurs, deux étapes",
		"double authentification, dos pasos, dos factores, duas etapas, dois fatores, due fattori, tweestapsverificatie, 2 段階, 二段階, 两步"), passkeyWords...) //nolint:misspell // Spanish
	nudgeWords = words(
		"secure your account, protect your account, account secure, account safe, more secure, more information required, faster, simplify",
		"complete your profile, update your, review your, will expire, expires, about to expire, go passwordless, konto schützen, protégez, protege")
	futureWords   = words("next time, in future, in the future, from now on")
	optionalWords = words("optional, facultatif, opcional")
	scanWords     = words("scan, qr, scannen, scannez, escanea")
	skipWords     = words(
		"skip, not now, not right now, not yet, not today, no thanks, no thank you, not on this device, not interested, dismiss, postpone, snooze",
		"don't ask, do not ask, don't show, never ask, überspringen, nicht jetzt, jetzt nicht, nein danke, ignorer, passer, pas maintenant, non merci",
		"omitir, saltar, ahora no, no gracias, pular, ignorar, agora não, salta, non ora, overslaan, niet nu, nu niet, hoppa över, inte nu",
		"spring over, hopp over, ohita, pomiń, nie teraz, přeskočit, atla, пропустить, не сейчас, スキップ, 今はしない, 跳过, 暂不, 건너뛰기, تخطي")
	laterWords = words(
		"later, another time, next time, continue without, proceed without, sign in without, später, weiter ohne, plus tard, continuer sans",
		"más tarde, continuar sin, mais tarde, più tardi, senare, później, позже, 後で, 稍后, 以后, 나중에")
	foreverWords = words("again, never, on this device, nicht mehr, ne plus")
	// jumpWords mark a link for keyboard users, which stays on the page.
	jumpWords = words("content, main, navigation, footer, inhalt, contenu, contenido")

	againWords = words(
		"sign in again, log in again, login again, signing in again, logging in again, authenticate again, reauthenticate, re authenticate",
		"reauthentication, re authentication, relogin, re login, new login, new sign in, fresh login, fresh sign in, fresh authentication",
		"recent authentication, recent login, recent sign in, renew session, renew your session, upgrade session, higher authentication level",
		"password again, re enter your password, erneut anmelden, erneut an, erneute anmeldung, neu anmelden, reconnecter, reconnectez, réauthentifier",
		"authentification plus récente, renouveler la session, volver a iniciar sesión, vuelve a iniciar sesión, iniciar sesión de nuevo",
		"entrar novamente, accedi di nuovo, opnieuw inloggen, opnieuw aanmelden, войдите снова, 再認証, 再度ログイン, 重新登录, 다시 로그인")
	verifyWords = words(
		"it's you, it is you, it's really you, it's still you, still you, that you are, your identity, confirm login, confirm your login",
		"confirm sign in, confirm your sign in, verification method, identität, votre identité, bien vous, tu identidad, sua identidade, 本人確認")
	viaWords      = words("with, via, using, through, mit, über, avec, con, com, met, med, через")
	upstreamWords = words(
		"continue with, continue via, continue using, sso, single sign on, identity provider, company account, corporate account",
		"work account, organization account, weiter mit, fortfahren mit, continuer avec, continuar con",
		"continuar com, continua con, doorgaan met, でログイン, でサインイン")
	useWords      = words("use, with, select, enter, instead, verwenden, mit, utiliser, avec, usar, con")
	emailWayWords = words(
		"email me, e mail me, send me, magic link, sign in link, login link, email link, email code, email a, email otp, send code, send link",
		"send a code, send a link, send email, send an email, one time code, verification code, with a code, with a link, code senden, link senden")
	moreWayWords = words(
		"another way, other ways, another method, other methods, different method, other options, more options, sign in options, something else",
		"andere methode, autre méthode, otro método, otra forma")
	phoneWords  = words("sms, text, phone, call, whatsapp")
	resendWords = words("resend, send again, retry, try again, erneut senden, renvoyer, reenviar")
	backWords   = words("back, return, home, close, zurück, retour, volver, voltar, indietro, terug")
	// asideWords mark a control that stands beside a question and does not answer it.
	asideWords = words(
		"settings, preferences, manage, history, learn more, more info, details, what is, what are, why, about, help, trouble, support",
		"language, menu, notifications, report, feedback, einstellungen, hilfe, paramètres, aide, configuración, ayuda")
	// nounWords begin like an answer, and name a thing.
	nounWords  = words("consent, settings, preferences, history, notifications")
	legalWords = words("privacy, terms, policy, legal, imprint, contact, powered by, datenschutz, impressum, confidentialité, privacidad")

	inboxWords = words(
		"check your email, check your e mail, check your inbox, check your mail, emailed, in your inbox, from your email, from the email",
		"in the email, email code, email verification code, posteingang, postfach, boîte de réception, bandeja de entrada")
	sentWords          = words("sent, gesendet, geschickt, envoyé, enviado, enviamos, inviato, gestuurd, verzonden, отправили, отправлен, 送信, 发送")
	mailWords          = words("email, e mail, mail, inbox, courriel, correo, почту, メール, 邮件, 邮箱")
	linkWords          = words("link, lien, enlace, ссылку, ссылка, リンク, 链接")
	authenticatorWords = words("authenticator, authentication app, totp, sms, text message")

	errorWords = words(
		"error, invalid, failed, failure, sorry, oops, wrong, unknown, not allowed, not found, not valid, not registered, not supported, unsupported",
		"unauthorized, forbidden, mismatch, missing, bad request, unable, could not, couldn't, cannot, not permitted, not authorized, rejected",
		"not match, not exist, illegal, fehler, ungültig, ungültige, ungültiger, erreur, invalide, inválido, inválida",
		"erro, errore, fout, ongeldig, błąd, chyba, hata, ошибка, エラー, 错误, 오류")
	// requestWords name what only an error about the request would speak of.
	requestWords   = words("redirect uri, redirect url, client id, parameter, parameters, response type, scope")
	expiredWords   = words("expired, timed out, abgelaufen, expiré, caducado, expirado")
	signedOutWords = words(
		"signed out, logged out, logged off, sign out complete, logout complete, logout successful, abgemeldet, déconnecté",
		"sesión cerrada, cerrado sesión, uitgelogd, afgemeld, ログアウトしました, 已退出")
	signedInWords = words("signed in, logged in, angemeldet, connecté")
	doneWords     = words(
		"success, successful, successfully, all set, been approved, been authorized, been granted, been denied, was denied, was approved",
		"is connected, now connected, device connected, device approved, device authorized, device activated, device denied, been activated",
		"access granted, access denied, request denied, request approved, return to your device, close this, erfolgreich, succès, éxito, sucesso, 成功")
	negations = words("no, not, don't, never, nein, nicht, non, ne, não, nee, niet, nej, nei, nie, нет, не, いいえ, 否, 不, 아니")
	busyWords = words(
		"loading, please wait, one moment, just a moment, a moment, just a second, hold on, hang on, checking, verifying, redirecting, looking up",
		"signing you in, preparing, bitte warten, wird geladen, chargement, patienter, cargando, espere, carregando, caricamento, загрузка, 読み込み, 加载")
)
