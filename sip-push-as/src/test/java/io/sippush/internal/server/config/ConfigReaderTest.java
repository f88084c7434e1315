package io.sippush.internal.server.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.internal.server.Rig;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigReaderTest {
  private static final Path FILE = Path.of("c.yaml");

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "sip:~  trusted-pears: [] | c.yaml:2: unknown key | nearest known key is sip.trusted-peers",
        "sip:~cores: [a] | c.yaml:2: unknown key | sip.cores",
        "sip.domain: a | c.yaml:1: | write it nested",
        "initiators:~- {name: a, secrt: b} | c.yaml:2: unknown key | initiators.secret",
        "database: jdbc:x | c.yaml:1: database | such as jdbc:postgresql://",
        "database: jdbc:postgresql://db/push?password=50% | c.yaml:1: database | percent-encoded",
        "cluster: {node: a} | c.yaml:1: cluster | set database",
        "sms: {smscs: []} | c.yaml:1: sms.smscs | is empty",
        "api: {listen: 8080} | c.yaml:1: api.listen | 127.0.0.1:",
        "api: 8080 | c.yaml:1: api | must hold keys",
        "api: {listen: '0.0.0.0:1'} | c.yaml:1: api.listen | set initiators",
        "admin: {listen: '0.0.0.0:1'} | c.yaml:1: admin.listen | set admin.secret",
        "sip: {listen: 'udp://[::]:1'} | c.yaml:1: sip.listen | set sip.trusted-peers",
        "msrp: {listen: '0.0.0.0:1'} | c.yaml:1: msrp.listen | set sip.trusted-peers",
        "content: {listen: '0.0.0.0:1'} | c.yaml:1: content.listen | set sip.trusted-peers",
        "msrp: {relay: {uri: 'msrps://r:2855;tcp', user: u, password: p}} | c.yaml:1: msrp.relay.uri | msrp.tls",
        "initiators: [{name: a, secret: ${UNSET}}] | c.yaml:1: | environment variable UNSET",
        "initiators: [{name: a, secret: b, recipients: []}] | c.yaml:1: | is empty",
        "initiators:~- {name: a, secret: b}~- {name: a, secret: c} | c.yaml:3: | earlier initiator",
        "data-dir: a~Data_Dir: b | c.yaml:2: | line 1",
        "delivery: {max-retry: soon} | c.yaml:1: delivery.max-retry | 30s",
        "limits: {max-addresses: 0} | c.yaml:1: limits.max-addresses | from 1",
        "sip:~\tdomain: a | c.yaml:2: | not tabs"
      })
  void aProblemHasItsLineAndItsRemedy(String yaml, String start, String remedy) {
    assertThatThrownBy(() -> ConfigReader.parse(FILE, yaml.replace('~', '\n'), Map.of()))
        .isInstanceOf(ConfigException.class)
        .hasMessageStartingWith(start)
        .hasMessageContaining(remedy);
  }

  @Test
  void variablesAreValuesAndNeverStructure() throws Exception {
    String yaml =
        "initiators: [{name: ${WHO:-a}, secret: ${S}}, {name: b, secret: '$${S}'}, {name: c, secret: 007}] # ${UNSET}";
    assertThat(ConfigReader.parse(FILE, yaml, Map.of("S", "x}, $1 #: \\")).logins())
        .containsExactly(
            new Config.Login("a", "x}, $1 #: \\"),
            new Config.Login("b", "${S}"),
            new Config.Login("c", "007"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE"})
  void anyUnicodeEncodingLineEndAndLetterCaseReadsTheSame(String charset, @TempDir Path folder)
      throws Exception {
    String yaml =
        "\uFEFFDATA-DIR: here\r\nInitiators:\r\n  - {Name: Jörg, SECRET: s}\r\nDelivery: {Max_Retry: 2 H}\r\n";
    Config config =
        ConfigReader.read(Files.write(folder.resolve("c"), yaml.getBytes(charset)), Map.of());
    assertThat(config.dataDir()).isEqualTo(folder.resolve("here"));
    assertThat(config.initiators().get(0).name()).isEqualTo("Jörg");
    assertThat(config.gateway().maxRetry()).isEqualTo(Duration.ofHours(2));
  }

  @Test
  void theSamplesAreValidAndTheLoopbackOneShowsTheDefaults() throws Exception {
    Path samples = Rig.ROOT.resolve("samples/config");
    Config operator =
        ConfigReader.read(
            samples.resolve("operator.yaml"), Map.of("MMSC_SECRET", "a", "NEWS_SECRET", "b"));
    assertThat(operator.initiators().get(1).maxContentBytes()).isEqualTo(65_536);
    Config written = ConfigReader.read(samples.resolve("loopback.yaml"), Map.of());
    assertThat(ConfigReader.parse(FILE, "", Map.of()))
        .extracting(
            c -> c.sip().listen(),
            c -> c.sip().cores(),
            Config::msrp,
            Config::api,
            Config::content,
            Config::admin)
        .containsExactly(
            written.sip().listen(),
            written.sip().cores(),
            written.msrp(),
            written.api(),
            written.content(),
            written.admin());
  }

  @Test
  void theManualHasEveryKey() throws Exception {
    Document document = new Document("c", Map.of());
    assertThatThrownBy(
            () ->
                ConfigReader.parse(document, FILE, "initiators: [{}]\nmsrp: {tls: {}, relay: {}}"))
        .isInstanceOf(ConfigException.class);
    String manual = Files.readString(Rig.ROOT.resolve("docs/configuration.md"));
    assertThat(document.knownKeys())
        .hasSizeGreaterThan(60)
        .allSatisfy(key -> assertThat(manual).containsAnyOf("`" + key + "`", "`" + key + "."));
  }
}
