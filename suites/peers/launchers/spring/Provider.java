import static org.springframework.security.config.Customizer.withDefaults;

import java.util.List;
import java.util.Set;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;
import org.springframework.http.MediaType;
import org.springframework.jdbc.core.JdbcOperations;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetailsService;
import org.springframework.security.crypto.password.NoOpPasswordEncoder;
import org.springframework.security.crypto.password.PasswordEncoder;
import org.springframework.security.oauth2.server.authorization.JdbcOAuth2AuthorizationService;
import org.springframework.security.oauth2.server.authorization.OAuth2AuthorizationService;
import org.springframework.security.oauth2.server.authorization.client.RegisteredClientRepository;
import org.springframework.security.oauth2.server.authorization.token.JwtEncodingContext;
import org.springframework.security.oauth2.server.authorization.token.OAuth2TokenCustomizer;
import org.springframework.security.provisioning.InMemoryUserDetailsManager;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.authentication.LoginUrlAuthenticationEntryPoint;
import org.springframework.security.web.util.matcher.MediaTypeRequestMatcher;
import org.springframework.web.cors.CorsConfiguration;
import org.springframework.web.cors.CorsConfigurationSource;
import org.springframework.web.cors.UrlBasedCorsConfigurationSource;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;

/** Spring Authorization Server with its own pages. The clients are in application.yaml. */
@SpringBootConfiguration(proxyBeanMethods = false)
@EnableAutoConfiguration
public class Provider {
  public static void main(String[] args) {
    SpringApplication.run(Provider.class, args);
  }

  @Bean
  @Order(1)
  SecurityFilterChain protocol(HttpSecurity http) {
    var fromBrowser = new MediaTypeRequestMatcher(MediaType.TEXT_HTML);
    fromBrowser.setIgnoredMediaTypes(Set.of(MediaType.ALL));

    return http
        .oauth2AuthorizationServer(server -> {
          http.securityMatcher(server.getEndpointsMatcher());
          server.oidc(withDefaults())
              .deviceAuthorizationEndpoint(device -> device.verificationUri("/activate"))
              .deviceVerificationEndpoint(withDefaults());
        })
        .authorizeHttpRequests(requests -> requests.anyRequest().authenticated())
        .cors(cors -> cors.configurationSource(openToScripts()))
        .exceptionHandling(errors -> errors.defaultAuthenticationEntryPointFor(
            new LoginUrlAuthenticationEntryPoint("/login"), fromBrowser))
        .build();
  }

  @Bean
  @Order(2)
  SecurityFilterChain pages(HttpSecurity http) {
    return http
        .authorizeHttpRequests(requests -> requests
            .requestMatchers("/error").permitAll()
            .anyRequest().authenticated())
        .cors(cors -> cors.configurationSource(openToScripts())) // Some preflights reach this chain.
        .formLogin(withDefaults())
        .build();
  }

  private static CorsConfigurationSource openToScripts() {
    var source = new UrlBasedCorsConfigurationSource();
    for (var path : List.of("/.well-known/*", "/oauth2/jwks", "/oauth2/token", "/oauth2/revoke", "/userinfo")) {
      source.registerCorsConfiguration(path, new CorsConfiguration().applyPermitDefaultValues());
    }
    return source;
  }

  /** The library leaves these two pages to the application. */
  @Bean
  RouterFunction<ServerResponse> ownPages() {
    return RouterFunctions.route()
        .GET("/", request -> page("<p>Done. You can close this window.</p>"))
        .GET("/activate", request -> request.param("user_code").isPresent()
            ? ServerResponse.seeOther(request.uriBuilder().replacePath("/oauth2/device_verification").build()).build()
            : page("""
                <form method="post" action="/oauth2/device_verification">
                  <label>Device code <input name="user_code"></label> <button>Continue</button>
                </form>"""))
        .build();
  }

  private static ServerResponse page(String body) {
    return ServerResponse.ok().contentType(MediaType.TEXT_HTML).body("<!doctype html><title>Provider</title>" + body);
  }

  /** The default store is not safe under concurrent requests, and is documented as being for development. */
  @Bean
  OAuth2AuthorizationService authorizations(JdbcOperations database, RegisteredClientRepository clients) {
    return new JdbcOAuth2AuthorizationService(database, clients);
  }

  /** A slow hash of every client secret would take most of a run's time. */
  @Bean
  @SuppressWarnings("deprecation")
  PasswordEncoder plainPasswords() {
    return NoOpPasswordEncoder.getInstance();
  }

  @Bean
  UserDetailsService users(@Value("${users}") List<String> names) {
    return new InMemoryUserDetailsManager(names.stream()
        .map(name -> User.withUsername(name).password(name + "-password").roles("USER").build())
        .toList());
  }

  /** UserInfo repeats those claims of the ID token that the scopes allow. */
  @Bean
  OAuth2TokenCustomizer<JwtEncodingContext> claims() {
    return token -> {
      if (!token.getTokenType().getValue().equals("id_token")) {
        return;
      }
      var name = token.getPrincipal().getName();
      if (token.getAuthorizedScopes().contains("profile")) {
        token.getClaims().claim("name", name + " Example").claim("preferred_username", name);
      }
      if (token.getAuthorizedScopes().contains("email")) {
        token.getClaims().claim("email", name + "@people.invalid").claim("email_verified", true);
      }
    };
  }
}
