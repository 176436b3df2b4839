export function Notices({ notices, onDismiss }: { notices: readonly string[]; onDismiss: () => void }) {
  return (
    <div class="notices" role="log" aria-label="Notices">
      {notices.length > 0 && (
        <div class="card">
          {notices.map((notice) => (
            <p>{notice}</p>
          ))}
          <button onClick={onDismiss}>Dismiss</button>
        </div>
      )}
    </div>
  );
}
