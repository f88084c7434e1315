package io.sippush.internal.gateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.access.Secret;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.Rule;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.gateway.model.TelephoneNumbers;
import java.io.StringReader;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** One recipient, one key. */
class SpellingTest extends GatewayFixture {
  private void rule(String subscriber, String initiator, boolean allow) {
    gateway
        .directory()
        .putRules(List.of(new Rule(Recipient.of(subscriber), initiator, "*", allow)));
  }

  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
      sip:bob@d.test,       sip:Bob@d.test
      sip:BOB@d.test,       sip:bob@d.test
      sip:bob@d.test,       sip:bob@d.test:5060
      sip:bob@d.test,       sips:bob@d.test
      sip:bob@d.test,       sip:bob@d.test.
      sip:bob@d.test,       sip:%42ob:secret@D.test:5061;gr=1
      sip:a&b@d.test,       sip:a%26b@d.test
      sip:bob@[::1],        sips:bob@[0::1]:5061
      tel:+15550100,        tel:+1-555-0100;isub=1
      tel:+15550100,        tel:+15550100;ext=2
      tel:+15550100,        sip:+1-555-0100;isub=1@any.test;user=phone
      sip:+15550100@d.test, tel:+15550100
      sip:bob@d.test,       sip:tgruu.7hs@d.test;gr
      """)
  void aBlockHoldsUnderEverySpelling(String blocked, String spelling) {
    rule(blocked, "alerts", false);

    assertThat(refused(push("x", spelling))).isEqualTo(Reason.FORBIDDEN);
    offer(NEWS, push("x", spelling)).orElseThrow();
    submit(push("x", "sip:bobby@d.test", "tel:+155501001"));
    assertThat(bearer.calls).hasSize(3);
  }

  @Test
  void aBlockOnAnotherIdentityHoldsForAnyLetterCase() {
    bearer.aliases.put(Recipient.of(BOB), List.of(Recipient.of("tel:+1")));
    rule("tel:+1", "*", false);

    assertThat(refused(push("x", "sips:BOB@example.test"))).isEqualTo(Reason.FORBIDDEN);
  }

  @Test
  void aPermissionHoldsForTheSameUserPartOnly() {
    settings.optIn(true);
    restart();
    rule(BOB, "*", true);
    rule("tel:+1", "*", true);

    submit(push("x", BOB + ":5060"));
    assertThat(
            Stream.of("sip:Bob@example.test", "sip:+1@elsewhere.test")
                .map(to -> refused(push("x", to))))
        .containsOnly(Reason.FORBIDDEN);
  }

  @Test
  void allSpellingsShareOneLimitOnWhatWaits() {
    settings.maxWaitingPerRecipient(3);
    restart();
    Function<String, Submission.Builder> later =
        to -> push("x", to).deliverAfter(clock.instant().plusSeconds(9));
    Stream.of("sip:Bob@example.test", BOB + ":5060", BOB + ";gr=1")
        .map(later)
        .forEach(this::submit);

    assertThat(Stream.of(BOB, "sips:BOB@example.test").map(later).map(this::refused))
        .containsOnly(Reason.RECIPIENT_FULL);
  }

  @Test
  void anInitiatorCannotRouteARequestOutOfItsDomain() throws Exception {
    Initiator local =
        Initiator.builder("local", Secret.plain("x")).recipients(List.of("*@example.test")).build();
    offer(local, push("x", BOB + ";gr=1;maddr=elsewhere.test;transport=tcp?Route=%3Csip:x%3E"))
        .orElseThrow();

    assertThat(bearer.take().parcel().requestUri()).isEqualTo(BOB + ";gr=1");
    assertThat(new Recipient(BOB + ";maddr=x;gr=1").requestUri("user:stored"))
        .isEqualTo(BOB + ";gr=1");
    assertThat(refusal(offer(local, push("x", "tel:+44;isub=@example.test"))).reason())
        .isEqualTo(Reason.FORBIDDEN);
  }

  @Test
  void whatWaitsUnderAnAliasShowsOnlyToItsInitiatorAndUnderThatAlias() {
    gateway.directory().putAliases(Map.of("customer", Recipient.of(BOB)));
    bearer.leaves(BOB);
    submit(push("x", "user:customer"));
    BiFunction<Initiator, String, Integer> waiting =
        (who, address) -> gateway.recipient(who, Address.of(address)).orElseThrow().waiting();

    assertThat(
            List.of(
                waiting.apply(ALERTS, "user:customer"),
                waiting.apply(ALERTS, BOB),
                waiting.apply(NEWS, "user:customer"),
                waiting.apply(NEWS, BOB)))
        .containsExactly(1, 0, 0, 0);
    assertThat(gateway.overview().inspect(Address.of(BOB)).orElseThrow().waiting()).isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource({
    "tel:15555550102,   tel:+15555550102",
    "tel:+15555550102,  tel:0015555550102",
    "15555550102,       sip:+15555550102@d.test",
    "+44 (0)7700 900124, tel:+447700900124"
  })
  void anImportedBlockHoldsHoweverItsNumberIsWritten(String cell, String spelling) {
    gateway.directory().importRules(new StringReader(cell + ",alerts,*,block"));
    assertThat(refused(push("x", spelling))).isEqualTo(Reason.FORBIDDEN);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "tel:+15555550102,Alerts,*|No initiator is called Alerts; letter case counts, so write alerts",
        "tel:+15555550102,alert*,*|No initiator is called alert*",
        "tel:+15555550102,*,mms.au|does not serve mms.au",
        "tel:07700900124,*,*|no country is configured",
        "sip:*@d.test,*,*|* is no wildcard"
      })
  void aRuleThatCanMatchNothingIsRefusedByRow(String rule, String cause) {
    settings.resources(List.of(PushResource.of("mms.ua")));
    restart();
    assertThatThrownBy(
            () ->
                gateway
                    .directory()
                    .importRules(new StringReader("tel:86753,*,*,block\n" + rule + ",block")))
        .hasMessageStartingWith("Row 2 of the CSV")
        .hasMessageContaining(cause);
  }

  @Test
  void aBlockOnANumberHoldsForItsLocalSpellingsEitherWay() {
    settings.numbers(TelephoneNumbers.in("GB"));
    restart();
    List<String> spellings =
        List.of(
            "tel:+447700900801",
            "tel:7700900801;phone-context=+44",
            "tel:07700900801;phone-context=d.test",
            "sip:07700900801@d.test;user=phone",
            "sips:00447700900801@d.test;user=phone");
    for (String blocked : spellings) {
      gateway.directory().importRules(new StringReader(blocked + ",alerts,*,block"));
      assertThat(spellings)
          .allSatisfy(
              spelling -> assertThat(refused(push("x", spelling))).isEqualTo(Reason.FORBIDDEN));
      assertThat(gateway.directory().removeRule(Recipient.of(spellings.get(0)), "alerts", "*"))
          .isTrue();
    }
  }
}
