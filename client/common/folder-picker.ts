/** The first versions whose picker gives a folder. Older ones have `webkitdirectory` too, and ignore it. */
const FIRST_IOS = { major: 18, minor: 4 };
const FIRST_ON_ANDROID = { Chrome: 132, Firefox: 142 };

export function canPickFolder({ userAgent, maxTouchPoints }: Pick<Navigator, "userAgent" | "maxTouchPoints">): boolean {
  // An iPad says that it is a Mac, and no Mac has a touch screen.
  if (/iPhone|iPad|iPod/.test(userAgent) || (userAgent.includes("Macintosh") && maxTouchPoints > 1)) {
    const [, major, minor] = (/(?:(?:CPU|iPhone) OS |Version\/)(\d+)[._](\d+)/.exec(userAgent) ?? []).map(Number);
    return major > FIRST_IOS.major || (major === FIRST_IOS.major && minor >= FIRST_IOS.minor);
  }
  if (!userAgent.includes("Android")) return true;
  return Object.entries(FIRST_ON_ANDROID).some(
    ([browser, first]) => Number(new RegExp(`${browser}/(\\d+)`).exec(userAgent)?.[1]) >= first,
  );
}
