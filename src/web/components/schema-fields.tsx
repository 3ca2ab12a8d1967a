import type { VNode } from "preact";
import type { FormField } from "../schema-form.ts";
import { Field } from "./field.tsx";

function SchemaField({ field }: { field: FormField }): VNode {
  const { name, label, required, schema } = field;
  if (field.kind === "group") {
    return (
      <fieldset class="stack">
        <legend>{label}</legend>
        <SchemaFields fields={field.fields} />
      </fieldset>
    );
  }
  const fallback = schema.default === undefined ? "Optional" : `Default: ${JSON.stringify(schema.default)}`;
  const notes = [
    schema.description?.replace(/\.$/, ""),
    field.kind === "json" && "JSON",
    !required && fallback,
  ];
  return (
    <Field label={label} hint={notes.filter(Boolean).join(". ")}>
      {(tie) => {
        const common = { ...tie, name, required };
        switch (field.kind) {
          case "choice":
            return (
              <select {...common}>
                <option value="" />
                {field.choices.map((choice, index) => (
                  <option key={index} value={index}>
                    {String(choice)}
                  </option>
                ))}
              </select>
            );
          case "number":
            return (
              <input
                {...common}
                type="number"
                step={schema.type === "integer" ? 1 : "any"}
                min={schema.minimum}
                max={schema.maximum}
              />
            );
          case "time":
            return <input {...common} type="datetime-local" step={1} />;
          case "text":
            // The empty string is a value, unless the schema says otherwise.
            return <textarea {...common} rows={1} required={required && Boolean(schema.minLength)} />;
          default:
            return (
              <textarea
                {...common}
                class="json"
                spellcheck={false}
                placeholder={schema.type === "array" ? "[]" : "{}"}
              />
            );
        }
      }}
    </Field>
  );
}

export function SchemaFields({ fields }: { fields: readonly FormField[] }): VNode {
  return (
    <>
      {fields.map((field) => (
        <SchemaField key={field.name} field={field} />
      ))}
    </>
  );
}
