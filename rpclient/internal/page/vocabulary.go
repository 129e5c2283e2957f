package page

// What buttons and headings say, in English, German, French, Spanish,
// Portuguese, Italian, Dutch, the Nordic languages, Polish, Czech, Turkish,
// Russian, Ukrainian, Japanese, Chinese, Korean and Arabic.
var (
	allowWords = words(
		"allow, approve, accept, authorize, authorise, grant, agree, i agree, i accept, consent, submit consent, permit",
		"erlauben, zulassen, zustimmen, akzeptieren, genehmigen, autorisieren, gewähren",
		"autoriser, accepter, j'accepte, approuver, permitir, aceptar, autorizar, aprobar, aceitar, aprovar",
		"consenti, accetta, autorizza, approva, toestaan, accepteren, goedkeuren, akkoord",
		"tillåt, godkänn, tillad, godkend, tillat, godta, salli, hyväksy, zezwól, akceptuj, povolit, souhlasím",
		"izin ver, kabul et, onayla, разрешить, принять, дозволити",
		"許可, 同意, 承認, 允许, 允許, 授权, 授權, 허용, 동의, 승인, السماح, سماح, موافق")
	yesWords = words(
		"yes, confirm, ja, bestätigen, oui, confirmer, sí, confirmar, sim, conferma, bevestigen, bekräfta",
		"kyllä, tak, potwierdź, ano, evet, да, подтвердить, так, はい, 確認, 确认, 确定, 是, 예, 확인, نعم")
	nextWords = words(
		"continue, next, proceed, submit, ok, verify, activate, weiter, fortfahren, absenden, continuer, suivant, valider",
		"continuar, siguiente, enviar, próximo, avançar, continua, avanti, doorgaan, volgende, verder",
		"fortsätt, nästa, fortsæt, næste, fortsett, neste, jatka, seuraava, dalej, kontynuuj, pokračovat, další",
		"devam, ileri, далее, продолжить, далі, 次へ, 続行, 続ける, 继续, 繼續, 下一步, 계속, 다음, متابعة, التالي")
	// denyWords includes negations, so that "Do not allow" refuses.
	denyWords = words(
		"deny, denied, decline, reject, refuse, disallow, disagree, cancel, abort, no, not, don't, never, block, stay, keep me",
		"ablehnen, verweigern, abbrechen, nein, nicht, kein, keinen, bleiben, refuser, annuler, rejeter, non, ne, pas, rester",
		"denegar, rechazar, cancelar, negar, recusar, rejeitar, não, nega, rifiuta, annulla",
		"weigeren, afwijzen, annuleren, nee, niet, geen, neka, avbryt, avvisa, nej, inte, afvis, annuller, ikke, nei, avslå",
		"tillåt inte, godkänn inte, tillad ikke, tillat ikke",
		"estä, hylkää, peruuta, ei, älä, odmów, odrzuć, anuluj, nie, odmítnout, zamítnout, zrušit, nepovolit, nesouhlasím",
		"reddet, iptal, hayır, izin verme, kabul etme, отклонить, запретить, отмена, отменить, нет, не, відхилити, скасувати, ні",
		"拒否, キャンセル, いいえ, 許可しない, 同意しない, 承認しない, しない, しません, 拒绝, 拒絕, 取消, 不, 否",
		"거부, 취소, 아니, 허용 안, 허용하지, 동의 안, 동의하지, 안 함, 안함, 않, رفض, إلغاء, لا, عدم, غير")
	// firmDenyWords refuse the request, where "Cancel" and "No" might answer something else.
	firmDenyWords = words(
		"deny, decline, reject, refuse, disallow, don't allow, do not allow, ablehnen, verweigern, refuser, denegar, rechazar, negar, weigeren")
	cancelWords = words("cancel, no, abbrechen, nein, annuler, non, cancelar, annulla, annuleren")
	signInWords = words(
		"sign in, signin, sign on, log in, login, log on, logon, anmelden, anmeldung, einloggen, se connecter, connexion",
		"iniciar sesión, inicia sesión, acceder, entrar, iniciar sessão, accedi, inloggen, aanmelden, logga in, log ind, logg inn",
		"kirjaudu sisään, zaloguj, zaloguj się, přihlásit, přihlásit se, giriş, giriş yap, войти, вход, увійти",
		"ログイン, サインイン, 登录, 登入, 로그인, تسجيل الدخول")
	signUpWords = words(
		"sign up, signup, register, registration, create account, create an account, create your account, new account, join",
		"registrieren, registrierung, konto erstellen, s'inscrire, inscription, créer un compte",
		"registrarse, regístrate, crear cuenta, crear una cuenta, cadastrar, criar conta, registrati, registreren, account aanmaken",
		"registrera, skapa konto, opret konto, rekisteröidy, zarejestruj, registrovat, kaydol, kayıt ol",
		"регистрация, зарегистрироваться, зареєструватися, 新規登録, アカウントを作成, アカウント作成, 注册, 註冊, 가입, إنشاء حساب")
	logoutWords = words(
		"log out, logout, log off, sign out, signout, sign off, sign me out, log me out, logging out, signing out",
		"end session, endsession, session end, abmelden, abmeldung, ausloggen, déconnecter, se déconnecter, déconnexion",
		"cerrar sesión, cerrar la sesión, salir, sair, terminar sessão, esci, disconnetti, uitloggen, afmelden, logga ut, log ud, logg ut",
		"kirjaudu ulos, wyloguj, odhlásit, çıkış, выйти, выход, вийти",
		"ログアウト, サインアウト, 退出, 登出, 注销, 로그아웃, تسجيل الخروج")
	// detourWords mark a control that leads away from the form beside it.
	detourWords = words(
		"forgot, forgotten, reset, recover, help, back, show, hide, reveal, toggle, resend, another, different, change, edit, switch",
		"passkey, webauthn, security key, magic link, sso, google, github, microsoft, apple, facebook, subscribe, search, delete",
		"vergessen, zurück, anzeigen, oublié, retour, afficher, olvidaste, volver, mostrar, esqueceu, voltar, indietro, terug")
	// harmfulWords mark a control that destroys something.
	harmfulWords = words(
		"delete, remove, revoke, erase, forget, deactivate, disable, unlink, disconnect, close account, close my account, terminate",
		"subscription, unsubscribe, block this, block app, all devices, all sessions, everywhere",
		"löschen, entfernen, widerrufen, supprimer, révoquer, eliminar, borrar, revocar, excluir, remover, elimina, verwijderen, удалить, 削除, 删除, 삭제")
	chooserWords = words(
		"choose an account, choose account, choose your account, select an account, select account, select your account, pick an account",
		"which account, account selection, account chooser, select a user, select user, choose a user, choose a session, select a session",
		"konto auswählen, konto wählen, choisir un compte, choisissez un compte, sélectionnez un compte, elige una cuenta, selecciona una cuenta",
		"escolha uma conta, scegli un account, kies een account, выберите аккаунт, アカウントの選択, アカウントを選択, 选择账号, 选择帐户, 계정 선택")
	anotherAccountWords = words(
		"another account, different account, other account, another user, different user, other user, someone else, switch account",
		"add account, add an account, not you, anderes konto, anderer benutzer, autre compte, otra cuenta, outra conta, altro account, ander account",
		"другой аккаунт, 別のアカウント, 其他账号, 其他帐户, 다른 계정")
	continueAsWords = words("continue as, sign in as, log in as, proceed as, weiter als, fortfahren als, continuer en tant que, continuar como")
	recoveryWords   = words("forgot, forgotten, reset, recover, recovery, vergessen, zurücksetzen, oublié, réinitialiser, restablecer")
	consentWords    = words(
		"consent, authorize, authorise, permission, permissions, scope, scopes, access to, to access, requesting, wants to",
		"zugriff, berechtigungen, accès, accéder, autorisations, acceso, permisos, acesso, accesso, toegang, доступ, アクセス, 权限, 권한")
	enrolmentWords = words("set up, setup, enrol, enroll, passkey, two factor, 2 factor, two step, stay signed in, delete, einrichten")
	otherUserWords = words("not you, not your account")
	deviceWords    = words("device, activate, activation, gerät, appareil, dispositivo, apparaat, устройство, デバイス, 设备, 기기") //nolint:misspell // French
	twoStepWords   = words("authenticator, authentication, one time, two factor, two step, 2fa, mfa, otp, totp")
	passwordWords  = words("password, email, username, passwort, mot de passe, contraseña")
)

// What fields and buttons are called in the markup, where English is the rule.
var (
	identifierNames = words("username, user name, user, userid, login, loginname, loginid, loginfmt, identifier, uid, account")
	emailNames      = words("email, e mail, mail, phone, benutzername, identifiant, usuario, correo, utente, gebruikersnaam")
	passwordNames   = words("password, passwd, pwd")
	totpNames       = words("otp, totp, otc, mfa, 2fa, one time code, one time password, authenticator, two factor")
	userCodeNames   = words("user code, usercode, device code")
	codeNames       = words("code, passcode, pin, token, digit, código, codice")
	scopeNames      = words("scope, scopes, permission, permissions, claim, claims")
	bannerNames     = words("cookie, cookies, onetrust, cookiebot, cookieconsent")
	allowNames      = words("allow, allowed, approve, approved, accept, authorize, grant")
	denyNames       = words("deny, denied, decline, reject, rejected, refuse, disallow, cancel, abort")
	goodNewsNames   = words("success, positive, info")
	errorNames      = words("error, danger, negative")
	searchNames     = words("search, q, query, filter")
	trueValues      = words("yes, true, 1")
	falseValues     = words("no, not, false, 0")
)
