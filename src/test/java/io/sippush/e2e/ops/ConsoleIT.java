package io.sippush.e2e.ops;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.e2e.server.Packaged;
import io.sippush.internal.gateway.testing.Postgres;
import io.sippush.testcore.Fault;
import java.io.File;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.interactions.Actions;

/** The console in headless Chromium. Screenshots are left in target/console. */
class ConsoleIT {
  private static final String HOSTILE = "'><img src=x onerror=alert(1)><script>alert(2)</script>";
  private static ChromeDriver browser;

  @TempDir Path folder;

  @BeforeAll
  static void open() {
    browser =
        new ChromeDriver(
            new ChromeDriverService.Builder()
                .usingDriverExecutable(new File("/usr/bin/chromedriver"))
                .build(),
            new ChromeOptions()
                .setBinary("/usr/bin/chromium")
                .addArguments(
                    "--headless=new",
                    // CI runs as root, where Chromium's sandbox does not start.
                    "--no-sandbox",
                    "--disable-dev-shm-usage",
                    "--disable-gpu",
                    "--hide-scrollbars",
                    "--disable-component-update",
                    "--no-proxy-server",
                    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"));
    browser.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", 1240, "height", 920, "deviceScaleFactor", 1, "mobile", false));
  }

  @AfterEach
  void leave() {
    browser.get("about:blank");
  }

  @AfterAll
  static void close() {
    browser.quit();
  }

  private static WebElement find(String selector) {
    return Site.soon()
        .ignoreExceptions()
        .until(() -> browser.findElement(By.cssSelector(selector)), any -> true);
  }

  /** Waits for the words, and checks that no text on the page has become an element. */
  private static void sees(String... words) {
    Site.soon()
        .untilAsserted(
            () ->
                assertThat((String) browser.executeScript("return document.body.textContent"))
                    .contains(words));
    assertThat(browser.findElements(By.cssSelector("body img, body script"))).isEmpty();
  }

  private static void type(CharSequence... keys) {
    new Actions(browser).sendKeys(keys).perform();
  }

  private static void search(String text) {
    type("/", text, Keys.ENTER);
  }

  private static void photograph(String name) throws Exception {
    Path pictures = Files.createDirectories(Site.ROOT.resolve("src/test/target/console"));
    String before = find("body").getCssValue("background-color");
    for (int i = 0; i < 2; i++) {
      String theme = find("html").getDomAttribute("data-theme");
      Files.write(
          pictures.resolve(name + "-" + theme + ".png"), browser.getScreenshotAs(OutputType.BYTES));
      find("#theme").sendKeys(Keys.ENTER);
      assertThat(find("body").getCssValue("background-color").equals(before)).isEqualTo(i == 1);
    }
  }

  @Test
  void anOperatorFindsWhyAPushWaitsCancelsItAndSendsAnotherByKeyboard() throws Exception {
    try (Site site = new Site(folder, Site.CONFIG)) {
      site.register("bob");
      browser.get(site.server.adminUrl().toString());
      sees("Sign in");
      type("wrong", Keys.ENTER);
      sees("The name or the secret is wrong.");
      type("admin-secret", Keys.ENTER);
      sees("Cores up", "1 of 1");

      String waiting = site.push("carol", "", "x");
      search(waiting);
      sees(
          "Not delivered yet",
          "Attempt 1: unavailable",
          "by sip",
          "MESSAGE sip:carol@example.test");
      assertThat(find("#reason").getText()).startsWith("The user ");
      photograph("waiting");
      find("#cancel").sendKeys(Keys.ENTER);
      browser.switchTo().alert().accept();
      site.awaitState(waiting, "cancelled");
      sees("Cancelled");

      search("bob@example.test");
      sees("Terminal 1", "registered", "mms.ua");
      photograph("recipient");
      find("a.button").sendKeys(Keys.ENTER);
      find("select[name=delivery]").sendKeys("confirmed");
      photograph("send");
      site.core.inject(Fault.answer("INVITE", 500));
      find("input[name=to]").sendKeys(Keys.ENTER);
      sees("The terminal confirmed every byte.", "Attempt 1: deferred", "MSRP REPORT", "for BYE");
      assertThat(site.received).containsExactly("Hello from the console.");
      photograph("delivered");
    }
  }

  @Test
  void theOverviewOfAClusterListsItsNodes() throws Exception {
    Postgres postgres = Postgres.shared();
    String config =
        Site.CONFIG + "database: " + postgres.url(postgres.newDatabase()) + "\ncluster: {node: ";
    new Site(folder, config + "west}").close();
    try (Site site = new Site(folder, config + "east}")) {
      browser.get(site.server.adminUrl().toString());
      sees("Sign in");
      type("admin-secret", Keys.ENTER);
      sees("Nodes", "east (this one)up", "weststopped");
      photograph("cluster");
    }
  }

  @Test
  void hostileTextStaysTextInEveryField() throws Exception {
    try (Site site = new Site(folder, Site.CONFIG)) {
      site.core.inject(Fault.answer("MESSAGE", 403, "Warning: 399 core \"" + HOSTILE + "\""));
      String type = "text/plain; note=\"" + HOSTILE + "\"";
      String refused =
          site.push("bob", "", HOSTILE, "Idempotency-Key", HOSTILE, "Content-Type", type);
      site.awaitState(refused, "undeliverable");
      String alias = URLEncoder.encode("user:" + HOSTILE, UTF_8);
      String mixed = site.push("bob", "&to=" + alias, "x");

      browser.get(site.server.adminUrl() + "/#secret=admin-secret");
      sees("Latest pushes", refused);
      assertThat(browser.getCurrentUrl()).doesNotContain("secret");
      search(refused);
      sees("Initiator’s id" + HOSTILE, type, "Warning: 399 core \"" + HOSTILE);
      search(mixed);
      sees("No alias or group is called user:" + HOSTILE);
      site.register("eve", HOSTILE);
      search("eve@example.test");
      sees("User-Agent" + HOSTILE);
      search(HOSTILE);
      sees("Nothing found", HOSTILE);
      search("sip:" + HOSTILE);
      sees("Nothing found", "sip:" + HOSTILE);

      browser.get(site.server.adminUrl() + "/#/send/" + URLEncoder.encode(HOSTILE, UTF_8));
      assertThat(find("input[name=to]").getDomProperty("value")).isEqualTo(HOSTILE);
      for (String name : List.of("app", "type", "body")) {
        find("[name=" + name + "]").sendKeys(HOSTILE);
      }
      find("main button").click();
      Site.soon().until(() -> !find("#problem").getText().isEmpty());
      sees("<img");
    }
  }

  @Test
  void theKeptDemoHasTrafficToLookAtAndStopsCleanly() throws Exception {
    try (Packaged demo = new Packaged(folder, "demo", "--keep")) {
      browser.get(demo.printed("console +(\\S+)\n"));
      sees("Latest pushes", "delivered");
      Site.soon()
          .ignoreExceptions()
          .until(() -> find("polyline.good").getDomAttribute("points").split(" ", -1).length > 6);
      photograph("overview");
      demo.process.toHandle().destroy();
      assertThat(demo.exitCode()).as(demo.err()).isZero();
    }
  }
}
