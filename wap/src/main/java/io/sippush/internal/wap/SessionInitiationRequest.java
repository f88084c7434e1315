package io.sippush.internal.wap;

import java.util.Map;

/** The push that asks a terminal to come online for an application (PPG 5.1.2.2.3). */
public final class SessionInitiationRequest {
  private static final ApplicationId AGENT = ApplicationId.parse("x-wap-application:push.sia");
  private static final int VERSION = 1;

  /** Contact points for WSP and for other protocols, protocol options, ProvURL and CPITags. */
  private static final int EMPTY_LISTS = 5;

  private SessionInitiationRequest() {}

  /** It names no contact point: the terminal registers or attaches as it was provisioned to. */
  public static WspPush of(ApplicationId waiting) {
    byte[] body =
        new WspOutput()
            .octet(VERSION)
            .counted(WspHeaders.applicationId(new WspOutput(), waiting).bytes())
            .octets(new byte[EMPTY_LISTS])
            .bytes();
    return new WspPush(AGENT, "application/vnd.wap.sia", Map.of(), body);
  }
}
