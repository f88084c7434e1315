package io.sippush.jainsip.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.testing.ManualTimers;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import javax.sip.Dialog;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The stack keeps a dialog until it is told, so each must be deleted when its use has ended. */
class OwnCallsTest {
  private final ManualTimers clock = new ManualTimers();
  private final OwnCalls calls = new OwnCalls(clock, Duration.ofSeconds(32));
  private final List<String> deleted = new ArrayList<>();

  private static SipRequest request(String method, String fromTag, String toTag) {
    return SipRequest.of(
        method,
        "sip:a@example.test",
        "<sip:a@example.test>;tag=" + fromTag,
        "<sip:b@example.test>" + (toTag.isEmpty() ? "" : ";tag=" + toTag),
        "call",
        1);
  }

  /** One transaction of ours, which these peers accept. */
  private void exchange(SipRequest request, String... tags) {
    OwnCalls.Call call = calls.transactionBegan(request).orElseThrow();
    for (String tag : tags) {
      call.adopt(
          tag,
          (Dialog)
              Proxy.newProxyInstance(
                  getClass().getClassLoader(),
                  new Class<?>[] {Dialog.class},
                  (dialog, method, arguments) ->
                      method.getName().equals("delete") && deleted.add(tag)));
      calls.accepted(call, request.response(200).tagged(tag).with("Expires", "600"));
    }
    calls.transactionEnded("call", call);
  }

  private void isForgottenAfter(long seconds, String... tags) {
    clock.advance(seconds - 1);
    assertThat(calls.find("call")).isPresent();
    assertThat(deleted).isEmpty();
    clock.advance(1);
    assertThat(calls.find("call")).isEmpty();
    assertThat(deleted).containsExactlyInAnyOrder(tags);
  }

  @Test
  void aSubscriptionLastsUntilItsLatestExpiry() {
    exchange(request("SUBSCRIBE", "us", ""), "a");
    clock.advance(500);
    exchange(request("SUBSCRIBE", "us", "a"), "a");

    isForgottenAfter(632, "a");
  }

  @ParameterizedTest
  @CsvSource({"Terminated;reason=noresource,32", "active;expires=100,132", "active,632"})
  void aNotifyCanEndOrShortenIt(String state, long seconds) {
    exchange(request("SUBSCRIBE", "us", ""), "a");

    calls.agreedTo(request("NOTIFY", "a", "us").with("Subscription-State", state));

    isForgottenAfter(seconds, "a");
  }

  @Test
  void anInviteLastsUntilEachForkHasHadAByeFromEitherSide() {
    exchange(request("INVITE", "us", ""), "a", "b");
    exchange(request("BYE", "us", "b"));
    clock.advance(100_000);

    calls.agreedTo(request("BYE", "a", "us"));

    isForgottenAfter(32, "a", "b");
  }

  @Test
  void aRequestThatNobodyAcceptsLeavesNothing() {
    exchange(request("INVITE", "us", ""));

    isForgottenAfter(32);
    assertThat(calls.transactionBegan(request("MESSAGE", "us", ""))).isEmpty();
  }
}
